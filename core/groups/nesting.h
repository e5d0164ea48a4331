// Which groups lie inside which.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/groups/factor.h"

namespace cotail::core::grouping {

// Whether `outer` is the larger, and holds three quarters of `inner`.
bool LiesInside(const Factor& inner, const Factor& outer);

struct NestedFactor {
  Factor factor;
  std::optional<std::size_t> parent;
};

// Each group is followed by its descendants, and the larger of two siblings comes first.
std::vector<NestedFactor> Nest(std::vector<Factor> groups);

}  // namespace cotail::core::grouping
