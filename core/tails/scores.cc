#include "core/tails/scores.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

// The column of `rows` rows whose cells for_each(visit) gives, in no more room than it needs.
template <typename ForEach>
SparseColumn Collect(std::size_t rows, const ForEach& for_each, Scratch* scratch) {
  SparseColumn column{0, ScratchVector<std::uint32_t>(scratch), ScratchVector<float>(scratch)};
  bool is_even = true;
  for_each([&](std::size_t /*i*/, float value) {
    is_even &= std::exchange(column.value, value) == value || column.count == 0;
    ++column.count;
  });
  if (is_even && column.count > 0) {
    column.bits = ScratchVector<std::uint64_t>(WordsFor(rows), scratch);
    for_each([&](std::size_t i, float /*value*/) { SetBit(column.bits, i); });
    return column;
  }
  column.rows.reserve(column.count);
  column.values.reserve(column.count);
  for_each([&](std::size_t i, float value) {
    column.rows.push_back(i);
    column.values.push_back(value);
  });
  return column;
}

SparseColumn SelectCells(const SparseColumn& column, std::span<const std::uint32_t> rows,
                         Scratch* scratch) {
  const auto selected = [&](auto visit) {
    std::size_t i = 0;
    column.ForEach([&](std::size_t row, float value) {
      for (; i < rows.size() && rows[i] <= row; ++i) {
        if (rows[i] == row) visit(i, value);
      }
    });
  };
  return Collect(rows.size(), selected, scratch);
}

}  // namespace

double ScoreLevel(std::size_t rows, double share, double most) {
  return 1 - std::min(most, share * std::cbrt(1000 / static_cast<double>(rows)));
}

TailScores ScoreTail(const Standardized& data, std::size_t j, double level, Scratch* scratch) {
  std::vector<std::uint32_t> room;
  const auto doubled = data.ranks(j, room);
  const double scale = 2 * (static_cast<double>(data.present(j)) + 1);
  const std::uint32_t least = LeastRankAbove(data, j, level);
  RowBits above(WordsFor(data.rows()));
  MarkAtLeast(doubled.data(), doubled.size(), least, above.data());
  const auto scores = [&](auto visit) {
    ForEachBit(above,
               [&](auto i) { visit(i, static_cast<float>((doubled[i] - least + 1) / scale)); });
  };
  const auto gaps = [&](auto visit) {
    ForEachGap(PresentRows(data, j), 0, data.rows(), [&](std::size_t i) { visit(i, 1); });
  };
  return {Collect(data.rows(), scores, scratch), Collect(data.rows(), gaps, scratch)};
}

TailScores SelectRows(const TailScores& column, std::span<const std::uint32_t> rows,
                      Scratch* scratch) {
  return {SelectCells(column.scores, rows, scratch), SelectCells(column.gaps, rows, scratch)};
}

ScoreMoments MomentsOf(const TailScores& column, std::size_t rows) {
  ScoreMoments moments{.count = static_cast<double>(rows - column.gaps.count)};
  if (column.scores.count == 0) return moments;
  double cubes = 0;
  column.scores.ForEach([&](std::size_t /*i*/, double score) {
    moments.sum += score;
    moments.squares += score * score;
    cubes += score * score * score;
  });
  const double mean = moments.mean = moments.sum / moments.count;
  const double variance = moments.variance = moments.squares / moments.count - mean * mean;
  if (variance > 0) {
    moments.skewness =
        (cubes / moments.count - mean * (3 * variance + mean * mean)) / std::pow(variance, 1.5);
  }
  return moments;
}

double Persistence(const TailScores& column, std::size_t rows) {
  const ScoreMoments moments = MomentsOf(column, rows);
  if (moments.variance <= 0) return 1;
  std::vector<float> centred(rows, static_cast<float>(-moments.mean));
  ForEachBit(column.gaps.bits, [&](std::size_t i) { centred[i] = 0; });
  column.scores.ForEach([&](std::size_t i, float score) { centred[i] += score; });

  const double chance = 2 / std::sqrt(moments.count);
  double persistence = 1;
  // A long memory fades slowly, so one far lag stands for those that follow it.
  for (std::size_t lag = 1, step = 1; lag < rows / 4; lag += step) {
    step = 1 + lag / 8;
    double sum = 0;
    column.scores.ForEach([&](std::size_t i, float score) {
      sum += score * ((i >= lag ? centred[i - lag] : 0) + (i + lag < rows ? centred[i + lag] : 0));
    });
    const double correlation = sum / (2 * moments.count * moments.variance);
    if (correlation < chance) break;
    persistence += 2 * static_cast<double>(step) * correlation * correlation;
  }
  return persistence;
}

}  // namespace cotail::core
