#include "core/tails/scores.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

SparseColumn OfBits(const RowBits& bits, float value, Scratch* scratch) {
  const std::size_t count = CountBits(bits);
  if (count == 0) return {};
  return {.count = count, .bits = {bits.begin(), bits.end(), scratch}, .value = value};
}

SparseColumn WithRoomFor(std::size_t count, Scratch* scratch) {
  return {count, ScratchVector<std::uint32_t>(count, scratch),
          ScratchVector<float>(count, scratch)};
}

SparseColumn SelectCells(const SparseColumn& column, std::span<const std::uint32_t> rows,
                         Scratch* scratch) {
  if (!column.bits.empty()) {
    RowBits bits(WordsFor(rows.size()));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (HasBit(column.bits, rows[i])) SetBit(bits, i);
    }
    return OfBits(bits, column.value, scratch);
  }
  const auto for_each_selected = [&](auto visit) {
    std::size_t i = 0;
    column.ForEach([&](std::size_t row, float value) {
      for (; i < rows.size() && rows[i] <= row; ++i) {
        if (rows[i] == row) visit(i, value);
      }
    });
  };
  std::size_t n = 0;
  for_each_selected([&](std::size_t /*i*/, float /*value*/) { ++n; });
  SparseColumn selected = WithRoomFor(std::exchange(n, 0), scratch);
  for_each_selected([&](std::size_t i, float value) {
    selected.rows[n] = i;
    selected.values[n++] = value;
  });
  return selected;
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
  const auto score = [&](auto rank) { return static_cast<float>((rank - least + 1) / scale); };
  RowBits bits(WordsFor(data.rows()));
  MarkAtLeast(doubled.data(), doubled.size(), least, bits.data());
  TailScores column;
  if (least == data.highest_rank(j)) {
    column.scores = OfBits(bits, score(least), scratch);
  } else {
    column.scores = WithRoomFor(CountBits(bits), scratch);
    std::size_t n = 0;
    ForEachBit(bits, [&](std::size_t i) {
      column.scores.rows[n] = i;
      column.scores.values[n++] = score(doubled[i]);
    });
  }
  std::ranges::fill(bits, 0);
  ForEachGap(PresentRows(data, j), 0, data.rows(), [&](std::size_t i) { SetBit(bits, i); });
  column.gaps = OfBits(bits, 1, scratch);
  return column;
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
