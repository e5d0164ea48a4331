// A column's tail beyond its few largest values.
#pragma once

#include <span>
#include <vector>

#include "cotail/core/probability.h"

namespace cotail::core {

// Generalized Pareto laws, each weighed by its likelihood. The fall of a value is the logarithm of
// how much rarer it is than the anchor, a value whose rarity the caller counts.
class ParetoTail {
 public:
  // `top` holds the peaks of episodes above `threshold`, and falls.
  ParetoTail(std::span<const double> top, double threshold, double anchor);

  // Infinite past the end of a law that has one.
  Ranged FallAt(double value) const;
  Ranged ValueAt(double fall) const;

 private:
  // An excess x is passed with the chance (1 + slope x)^(-1 / shape). The anchor's own count is off
  // by a fall of `shift`.
  struct Law {
    double slope;
    double shape;
    double shift;
    double weight;
  };

  template <typename Measure>
  Ranged Spread(const Measure& measure) const;

  double threshold_;
  double anchor_;  // As an excess.
  std::vector<Law> laws_;
};

}  // namespace cotail::core
