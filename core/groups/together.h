// How often much of a group is very extreme at once, beside how often chance would have it so.
#pragma once

#include <cstddef>
#include <span>

#include "core/tails/exceedances.h"
#include "cotail/core/groups.h"

namespace cotail::core::grouping {

// `above` has all of the table's columns at kTogetherLevel, and rows up to `reach` apart are one
// episode. Together::random_episodes is set if there is a `pool` to pick from, which holds
// `columns`.
Together CountTogether(const Exceedances& above, std::span<const std::size_t> columns,
                       std::size_t reach, std::span<const std::size_t> pool = {});

}  // namespace cotail::core::grouping
