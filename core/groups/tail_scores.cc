#include "core/groups/tail_scores.h"

#include <algorithm>
#include <cmath>

namespace cotail::core::grouping {
namespace {

SparseColumn Select(const SparseColumn& column, std::span<const std::uint32_t> rows) {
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

std::uint32_t LeastRankAbove(const Standardized& data, std::size_t j, double level) {
  const double scale = 2 * (static_cast<double>(data.present(j)) + 1);
  const auto least = static_cast<std::uint32_t>(level * scale) + 1;
  const std::uint32_t top = data.highest_rank(j);
  if (top >= least) return least;
  // A tie over the upper half of a column has the quantile 3/4.
  const bool is_tied = top < 2 * data.present(j);
  return is_tied && top >= 0.75 * scale - 1 ? top : least;
}

std::uint32_t GapRank(const Standardized& data, std::size_t j) {
  return data.present(j) < data.rows() ? data.lowest_rank(j) : 0;
}

double ScoreLevel(std::size_t rows, double share, double most) {
  return 1 - std::min(most, share * std::cbrt(1000 / static_cast<double>(rows)));
}

TailScores ScoreTail(const Standardized& data, std::size_t j, double level) {
  const auto doubled = data.doubled_ranks(j);
  const double scale = 2 * (static_cast<double>(data.present(j)) + 1);
  const std::uint32_t least = LeastRankAbove(data, j, level);
  const std::uint32_t gap = GapRank(data, j);
  TailScores column;
  for (std::uint32_t i = 0; i < doubled.size(); ++i) {
    if (doubled[i] >= least) {
      column.scores.Append(i, static_cast<float>((doubled[i] - least + 1) / scale));
    } else if (doubled[i] == gap && std::isnan(data.raw(i, j))) {
      column.gaps.Append(i, 1);
    }
  }
  column.scores.Shrink();
  column.gaps.Shrink();
  return column;
}

TailScores SelectRows(const TailScores& column, std::span<const std::uint32_t> rows) {
  return {Select(column.scores, rows), Select(column.gaps, rows)};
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

}  // namespace cotail::core::grouping
