#pragma once

#include "cotail/core/cluster.h"

namespace cotail::core {

// The rest of ClusterExtremes, once Search has found `fit` with these options.
Clustering DescribeFit(const Standardized& data, const Extremes& extremes,
                       const ClusterOptions& options, Fit fit, const Control& control);

}  // namespace cotail::core
