#pragma once

#include "cotail/core/cluster.h"

namespace cotail::core {

// The rest of ClusterExtremes, once Search has found `fit` with these options.
Clustering DescribeFit(const Standardized& data, const Extremes& extremes,
                       const ClusterOptions& options, Fit fit, const Control& control);

// An upper bound on what Search allocates.
std::size_t SearchPeakBytes(std::size_t extremes, std::size_t columns, const SearchOptions& options,
                            std::size_t threads);

}  // namespace cotail::core
