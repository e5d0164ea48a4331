// How far chance alone can carry a correlation of tail scores.
#pragma once

#include <cstddef>

#include "core/groups/tuning.h"
#include "core/tails/pairs.h"

namespace cotail::core::grouping {

// The variance of a correlation over that many effective rows.
inline double PairVariance(double effective_rows, const Tuning& tuning) {
  return 1 / effective_rows + tuning.model_error * tuning.model_error;
}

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
