#include "core/groups/evidence.h"

#include <algorithm>
#include <cmath>

namespace cotail::core::grouping {

double MemberEvidence(double strength, std::size_t j, const MemberSums& others, double overlap,
                      const Noise& noise, const Tuning& tuning) {
  const double squares = others.squares;
  // Bartlett's factor for two columns is at most the geometric mean of their own.
  const double rows =
      noise.rows * overlap / std::sqrt(noise.persistence[j] * others.persistence / squares);
  const double share = std::sqrt(noise.variance_share[j] * others.variance_share / squares);
  // The strength is the sum of w[k] r[j, k] over `squares`. The errors of r[j, k] and r[j, l]
  // correlate as k and l do, at w[k] w[l], so that sum has squares + squares² - fourths times the
  // variance of one pair.
  const double variance =
      PairVariance(rows / share, tuning) * (1 + (squares - others.fourths) / (squares * squares));
  // A correlation is a mean of products, and independent factors multiply their skewness.
  const double skewness = noise.skewness[j] * others.skewness / squares / std::sqrt(rows);
  const double evidence = Evidence(strength / std::sqrt(variance), skewness);
  // However long their extremes last, copies start in the same row: one chance in all the rows.
  const bool is_copy = strength * std::sqrt(others.fourths / squares) > 1 - tuning.copy_tolerance;
  return is_copy ? std::max(evidence, std::log(noise.rows * overlap)) : evidence;
}

}  // namespace cotail::core::grouping
