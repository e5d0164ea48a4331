#include "core/tails/scores.h"

#include <algorithm>
#include <cmath>

#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

SparseColumn SelectCells(const SparseColumn& column, std::span<const std::uint32_t> rows) {
  SparseColumn selected;
  std::size_t at = 0;
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    while (at < column.rows.size() && column.rows[at] < rows[i]) ++at;
    if (at == column.rows.size()) break;
    if (column.rows[at] == rows[i]) selected.Append(i, column.values[at]);
  }
  selected.Shrink();
  return selected;
}

}  // namespace

double ScoreLevel(std::size_t rows, double share, double most) {
  return 1 - std::min(most, share * std::cbrt(1000 / static_cast<double>(rows)));
}

TailScores ScoreTail(const Standardized& data, std::size_t j, double level) {
  std::vector<std::uint32_t> room;
  const auto doubled = data.ranks(j, room);
  const double scale = 2 * (static_cast<double>(data.present(j)) + 1);
  const std::uint32_t least = LeastRankAbove(data, j, level);
  const auto present = PresentRows(data, j);
  TailScores column;
  for (std::uint32_t i = 0; i < doubled.size(); ++i) {
    if (doubled[i] >= least) {
      column.scores.Append(i, static_cast<float>((doubled[i] - least + 1) / scale));
    } else if (!present.empty() && !HasBit(present, i)) {
      column.gaps.Append(i, 1);
    }
  }
  column.scores.Shrink();
  column.gaps.Shrink();
  return column;
}

TailScores SelectRows(const TailScores& column, std::span<const std::uint32_t> rows) {
  return {SelectCells(column.scores, rows), SelectCells(column.gaps, rows)};
}

ScoreMoments MomentsOf(const TailScores& column, std::size_t rows) {
  ScoreMoments moments{.count = static_cast<double>(rows - column.gaps.rows.size())};
  if (column.scores.rows.empty()) return moments;
  double cubes = 0;
  for (const double score : column.scores.values) {
    moments.sum += score;
    moments.squares += score * score;
    cubes += score * score * score;
  }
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
  const SparseColumn& scores = column.scores;
  std::vector<float> centred(rows, static_cast<float>(-moments.mean));
  for (const std::uint32_t i : column.gaps.rows) centred[i] = 0;
  for (std::size_t n = 0; n < scores.rows.size(); ++n) centred[scores.rows[n]] += scores.values[n];

  const double chance = 2 / std::sqrt(moments.count);
  double persistence = 1;
  // A long memory fades slowly, so one far lag stands for those that follow it.
  for (std::size_t lag = 1, step = 1; lag < rows / 4; lag += step) {
    step = 1 + lag / 8;
    double sum = 0;
    for (std::size_t n = 0; n < scores.rows.size(); ++n) {
      const std::size_t i = scores.rows[n];
      const float around =
          (i >= lag ? centred[i - lag] : 0) + (i + lag < rows ? centred[i + lag] : 0);
      sum += scores.values[n] * around;
    }
    const double correlation = sum / (2 * moments.count * moments.variance);
    if (correlation < chance) break;
    persistence += 2 * static_cast<double>(step) * correlation * correlation;
  }
  return persistence;
}

}  // namespace cotail::core
