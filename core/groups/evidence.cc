#include "core/groups/evidence.h"

#include <algorithm>
#include <cmath>

namespace cotail::core::grouping {

double Evidence(double z, double skewness) {
  if (z <= 0) return 0;
  const double x = z * skewness / 2;
  return x < 1e-4 ? z * z / 2 : z * z * (x - std::log1p(x)) / (x * x);
}

double MemberEvidence(double strength, std::size_t j, const MemberSums& others, double overlap,
                      const Noise& noise) {
  const double squares = others.squares;
  const double rows =
      noise.rows * overlap / std::sqrt(noise.persistence[j] * others.persistence / squares);
  const double variance = PairVariance(rows / std::sqrt(noise.left[j] * others.left / squares)) *
                          (1 + (squares - others.fourths) / (squares * squares));
  const double skewness = noise.skewness[j] * others.skewness / squares / std::sqrt(rows);
  const double evidence = Evidence(strength / std::sqrt(variance), skewness);
  // Tails that are copies start and end in the same rows, however long they last.
  constexpr double kCopy = 0.99;
  const bool is_copy = strength * std::sqrt(others.fourths / squares) > kCopy;
  return is_copy ? std::max(evidence, std::log(noise.rows * overlap)) : evidence;
}

}  // namespace cotail::core::grouping
