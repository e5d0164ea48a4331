#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/tails/pairs.h"

namespace cotail::core {

// Joins the sets of columns whose summed scores correlate beyond chance, either way, until none do.
// Each of the `rows` is independent of the others. The columns' scores have that `skewness`.
void JoinDependentSets(const Pairs& pairs, double rows, std::span<const double> skewness,
                       std::vector<std::vector<std::size_t>>& sets);

}  // namespace cotail::core
