// How far chance alone can carry a correlation of tail scores. docs/groups.md derives the formulas.
#pragma once

#include <cstddef>
#include <vector>

#include "core/groups/tuning.h"

namespace cotail::core::grouping {

// What is known of the columns' sampling noise.
struct Noise {
  double rows = 0;
  // For each column.
  std::vector<double> persistence;
  std::vector<double> skewness;
  // The share of the sampling variance that a common factor leaves. Residual sets it.
  std::vector<double> variance_share;
};

// The variance of a correlation over that many effective rows.
inline double PairVariance(double effective_rows, const Tuning& tuning) {
  return 1 / effective_rows + tuning.model_error * tuning.model_error;
}

// Minus the logarithm of a bound on the chance that a sum reaches `z` standard
// errors. Few joint extremes make a sum skewed, and far more likely to do so than a
// normal law says, so this is Chernoff's bound for a gamma law of that skewness.
double Evidence(double z, double skewness);

// Sums over a group's members, each counting by its squared strength.
struct MemberSums {
  double squares = 0;
  double fourths = 0;
  double persistence = 0;
  double skewness = 0;
  double variance_share = 0;

  void Add(double strength, const Noise& noise, std::size_t j, double sign) {
    const double square = strength * strength;
    squares += sign * square;
    fourths += sign * square * square;
    persistence += sign * square * noise.persistence[j];
    variance_share += sign * square * noise.variance_share[j];
    skewness += sign * square * noise.skewness[j];
  }
};

// For column j having `strength` in a group whose other members sum to `others`,
// and share the part `overlap` of the rows with it. The members are nearly one
// variable, so more of them lower the error only to that of a single pair.
double MemberEvidence(double strength, std::size_t j, const MemberSums& others, double overlap,
                      const Noise& noise, const Tuning& tuning);

}  // namespace cotail::core::grouping
