// What all of some columns share.
#pragma once

#include <Eigen/Core>
#include <span>

#include "core/groups/residual.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

// One factor for the floor of the pairs of `columns`, which rise: for the pairs that
// do not stand out above it. Smaller groups only add to a pair, and a factor fitted
// to all pairs would swallow the strongest of them. It starts from equal strengths,
// so it leans towards no group where the pairs leave that open.
Factor FitFloor(const Residual& residual, std::span<const Eigen::Index> columns,
                const Control& control);

}  // namespace cotail::core::grouping
