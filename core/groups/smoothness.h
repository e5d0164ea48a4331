// Whether the groups are only patches of a field that has no borders.
#pragma once

#include <span>

#include "core/groups/factor.h"
#include "core/tails/pairs.h"

namespace cotail::core::grouping {

// `left` is what the groups and any common factor leave of the pairs. The columns must come in an
// order that has nothing to do with their groups.
bool IsSmooth(const Pairs& left, std::span<const NestedFactor> groups);

}  // namespace cotail::core::grouping
