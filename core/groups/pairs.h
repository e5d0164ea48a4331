// The correlation of every two columns' tail scores.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/tails/scores.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

// With fewer values, or rows in common, hardly any dependence is beyond chance.
inline constexpr std::size_t kFewestRows = 20;

// Both matrices are symmetric, and 0 on the diagonal.
struct Pairs {
  // Over the rows that the two columns have in common.
  Eigen::MatrixXf correlation;
  // Those rows' share of all, or 0 for too few. Empty where no cell is missing.
  Eigen::MatrixXf overlap;

  Eigen::Index size() const { return correlation.rows(); }
  bool has_gaps() const { return overlap.size() > 0; }
  float Weight(Eigen::Index k, Eigen::Index j) const {
    return has_gaps() ? overlap(k, j) : static_cast<float>(j != k);
  }
};

Pairs CorrelatePairs(std::span<const TailScores> columns, std::size_t rows, const Control& control);

// An upper bound on what CorrelatePairs allocates.
std::size_t PairsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);

// The inner loop of CorrelatePairs.
inline constexpr std::size_t kTileWidth = 64;

// Adds to `sums` the sum of values[n] times row (rows[n] - first_row) of `tile`, for
// n below `count`. A row, and `sums`, hold kTileWidth numbers.
void AddWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                     const float* tile, std::size_t first_row, double* sums);

}  // namespace cotail::core::grouping
