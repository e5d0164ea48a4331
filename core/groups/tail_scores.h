// The upper part of each column, held sparsely.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cotail/core/margins.h"

namespace cotail::core::grouping {

// A column that is 0 outside `rows`, which rise.
struct SparseColumn {
  std::vector<std::uint32_t> rows;
  std::vector<float> values;

  void Append(std::uint32_t row, float value) {
    rows.push_back(row);
    values.push_back(value);
  }
  void Shrink() {
    rows.shrink_to_fit();
    values.shrink_to_fit();
  }
};

struct TailScores {
  // How far each quantile is above the level.
  SparseColumn scores;
  // 1 for each missing cell.
  SparseColumn gaps;
};

// The least doubled rank of column `j` that is above the quantile `level`. Values
// tied at the top count as above any level, unless they are most of the column.
// For a level above a half, a missing cell never is.
std::uint32_t LeastRankAbove(const Standardized& data, std::size_t j, double level);

// The doubled rank that missing cells share with the lowest value. 0 if none is missing.
std::uint32_t GapRank(const Standardized& data, std::size_t j);

// The share of 1000 rows that is scored. As in any estimate of a tail, more rows buy both more
// extremes and a higher level, so it falls with their cube root.
inline constexpr double kScoredShare = 0.2;
// More would be no tail.
inline constexpr double kMostScoredShare = 0.3;

// The level above which a table of that many rows is scored.
double ScoreLevel(std::size_t rows, double share = kScoredShare, double most = kMostScoredShare);

// No row has a score where the column has no extremes.
TailScores ScoreTail(const Standardized& data, std::size_t j, double level);
inline TailScores ScoreTail(const Standardized& data, std::size_t j) {
  return ScoreTail(data, j, ScoreLevel(data.rows()));
}

// The scores of the table whose rows are `rows`, which rise and may repeat.
TailScores SelectRows(const TailScores& column, std::span<const std::uint32_t> rows);

// Of the scores of a column's present cells, zeros included.
struct ScoreMoments {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double mean = 0;
  double variance = 0;
  double skewness = 0;
};

ScoreMoments MomentsOf(const TailScores& column, std::size_t rows);

}  // namespace cotail::core::grouping
