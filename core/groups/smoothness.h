// Two signs that dependence fades with distance, so that the groups are patches of a field. Both
// take the first columns as a sample, so their order must have nothing to do with their groups.
#pragma once

#include <span>

#include "core/groups/factor.h"
#include "core/tails/pairs.h"

namespace cotail::core::grouping {

// For fields whose neighbours are nearly alike, however few groups they make.
bool IsChained(const Pairs& pairs);

// For noisy ones too. `left` is what the common factor and the groups leave of the pairs.
bool FadeOut(const Pairs& left, std::span<const NestedFactor> groups);

}  // namespace cotail::core::grouping
