// How many of some columns pass their levels: what the margins say, and what independent sets do.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "cotail/core/probability.h"

namespace cotail::core {

// Smaller probabilities are raised to this, so that each has a logarithm and an inverse.
inline constexpr double kLeastProbability = 1e-290;
// The standard errors from the middle of a 90% interval to either end.
inline constexpr double kIntervalScore = 1.645;

inline Ranged Exactly(double value) { return {value, value, value}; }
Ranged Within(const Ranged& range, double least, double most);
Ranged Larger(const Ranged& a, const Ranged& b);
// Adds an independent error with that standard deviation to the logarithm.
Ranged Widened(const Ranged& range, double error);

// Element m is the probability that m or more columns pass, and all the given ones.
using Counts = std::vector<Ranged>;

// Of independent sets together, for 0 and from `least` up. Their errors are independent too.
Counts SumOfCounts(std::span<const Counts> sets, std::size_t least);

// What the margins alone say of such an element. The first `given` chances are the given columns'.
struct Frechet {
  Frechet(std::vector<double> chances, std::size_t given, std::size_t m);

  double least = 0;
  double most = 1;
  double dependent = 1;  // Where all rise and fall as one.
};

}  // namespace cotail::core
