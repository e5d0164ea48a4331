// How far chance alone can carry a correlation of tail scores.
#pragma once

#include <cmath>
#include <vector>

namespace cotail::core::grouping {

// No model of groups fits real correlations more closely than this, however many
// rows there are. Without it, a long table's every wrinkle would be a group.
inline constexpr double kModelError = 0.008;

// What is known of the columns' sampling noise.
struct Noise {
  double rows = 0;
  // For each column.
  std::vector<double> persistence;
  std::vector<double> skewness;
  // The share of the variance that a common factor leaves. Residual sets it.
  std::vector<double> left;
};

// The variance of a correlation over that many effective rows.
inline double PairVariance(double effective_rows) {
  return 1 / effective_rows + kModelError * kModelError;
}

// Minus the logarithm of a bound on the chance that a sum reaches `z` standard
// errors. Few joint extremes make a sum skewed, and far more likely to do so than a
// normal law says, so this is Chernoff's bound for a gamma law of that skewness.
inline double Evidence(double z, double skewness) {
  if (z <= 0) return 0;
  const double x = z * skewness / 2;
  return x < 1e-4 ? z * z / 2 : z * z * (x - std::log1p(x)) / (x * x);
}

}  // namespace cotail::core::grouping
