// The upper part of each column, held sparsely, and what its rows are worth where extremes last.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bits.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// A column that is 0 outside `count` rows.
struct SparseColumn {
  std::size_t count = 0;
  ScratchVector<std::uint32_t> rows;  // They rise.
  ScratchVector<float> values;
  // In their place where all have one value, as those may be most of the column.
  ScratchVector<std::uint64_t> bits;
  float value = 1;

  // Calls visit(row, value) for those rows, in order.
  template <typename Visit>
  void ForEach(const Visit& visit) const {
    for (std::size_t n = 0; n < rows.size(); ++n) visit(std::size_t{rows[n]}, values[n]);
    ForEachBit(bits, [&](std::size_t i) { visit(i, value); });
  }
};

struct TailScores {
  // How far each quantile is above the level.
  SparseColumn scores;
  // 1 for each missing cell.
  SparseColumn gaps;
};

// The share of 1000 rows that is scored. As in any estimate of a tail, more rows buy both more
// extremes and a higher level, so it falls with their cube root.
inline constexpr double kScoredShare = 0.2;
// More would be no tail.
inline constexpr double kMostScoredShare = 0.3;

// The level above which a table of that many rows is scored.
double ScoreLevel(std::size_t rows, double share = kScoredShare, double most = kMostScoredShare);

// No row has a score where the column has no extremes.
TailScores ScoreTail(const Standardized& data, std::size_t j, double level,
                     Scratch* scratch = nullptr);

// An upper bound on what that holds. Ties across the level can double the rows above it.
inline std::size_t TailBytes(std::size_t rows, double level) {
  return static_cast<std::size_t>(16 * (1 - level) * rows) + 16 * WordsFor(rows) + 128;
}

// The scores of the table whose rows are `rows`, which rise and may repeat.
TailScores SelectRows(const TailScores& column, std::span<const std::uint32_t> rows,
                      Scratch* scratch);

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

// How many successive rows are worth one independent row: 1 or more. The column's
// effective number of rows is its number of values over this.
//
// It is Bartlett's factor for the variance of a correlation between two such
// columns: 1 plus twice the sum of the scores' squared autocorrelations, up to the
// first that chance explains.
double Persistence(const TailScores& column, std::size_t rows);

}  // namespace cotail::core
