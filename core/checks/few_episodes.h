// The check `few_episodes`.
#pragma once

#include <cstddef>
#include <span>

#include "core/checks/dependence.h"
#include "cotail/core/review.h"

namespace cotail::core::checking {

inline constexpr std::size_t kHandfulOfEpisodes = 5;

// Doubts each of the review's groups that only a handful of episodes bear out. The first of `sets`
// are their columns.
void CheckEpisodes(const Dependence& dependence, std::span<const Columns> sets, Review& review);

}  // namespace cotail::core::checking
