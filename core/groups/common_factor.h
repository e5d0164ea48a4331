// What nearly all columns share.
#pragma once

#include <Eigen/Core>

#include "core/groups/pairs.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

// Whether nine pairs in ten are correlated by more than `error`, a pair's standard error.
bool IsNearlyEveryPairDependent(const Pairs& pairs, double error);

// Each column's strength in the common factor. Groups only add to a pair, so the
// factor is fitted to the floor of the correlations: to the pairs that do not stand
// out above it. One fitted to all pairs would swallow the strongest group.
Eigen::VectorXf FitCommonFactor(const Pairs& pairs, double error, const Control& control);

}  // namespace cotail::core::grouping
