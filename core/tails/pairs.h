// The correlation of every two columns' tail scores, and how far chance can carry it.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/tails/scores.h"
#include "cotail/core/control.h"

namespace cotail::core {

// With fewer values, or rows in common, hardly any dependence is beyond chance.
inline constexpr std::size_t kFewestRows = 20;

// In both matrices, a column has 0 with itself.
struct Pairs {
  // Over the rows that the two columns have in common.
  Eigen::MatrixXf correlation;
  // Those rows' share of all, or 0 for too few. Empty where no cell is missing.
  Eigen::MatrixXf overlap;

  Eigen::Index size() const { return correlation.rows(); }
  bool has_gaps() const { return overlap.size() > 0; }
  // Whether column j has rows enough in common with any other.
  bool IsCompared(Eigen::Index j) const { return !has_gaps() || overlap.col(j).maxCoeff() > 0; }
  float Weight(Eigen::Index k, Eigen::Index j) const {
    return has_gaps() ? overlap(k, j) : static_cast<float>(j != k);
  }
};

Pairs CorrelatePairs(std::span<const TailScores> columns, std::size_t rows, const Control& control);

// The same with a row for each of `left` and a column for each of `right`. Two columns with fewer
// than `fewest` rows in common have no overlap.
using TailList = std::vector<const TailScores*>;
Pairs CorrelatePairs(const TailList& left, const TailList& right, std::size_t rows,
                     std::size_t fewest, const Control& control);

// An upper bound on what CorrelatePairs allocates for lists of those lengths.
std::size_t PairsPeakBytes(std::size_t left, std::size_t right, std::size_t threads);

// What is known of the columns' sampling noise.
struct Noise {
  double rows = 0;
  // For each column.
  std::vector<double> persistence;
  std::vector<double> skewness;
  // The share of the sampling variance that a common factor leaves. `groups` sets it.
  std::vector<double> variance_share;
};

// Minus the logarithm of a bound on the chance that a sum reaches `z` standard
// errors. Few joint extremes make a sum skewed, and far more likely to do so than a
// normal law says, so this is Chernoff's bound for a gamma law of that skewness.
double Evidence(double z, double skewness);

// The inner loop of CorrelatePairs.
inline constexpr std::size_t kTileWidth = 64;

// Adds to `sums` the sum of values[n] times row (rows[n] - first_row) of `tile`, for
// n below `count`. A row, and `sums`, hold kTileWidth numbers.
void AddWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                     const float* tile, std::size_t first_row, double* sums);

}  // namespace cotail::core
