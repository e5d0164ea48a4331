// Clusters a table whose k is not given, for little more than it costs with k.
#pragma once

#include <cstddef>
#include <optional>

#include "cotail/core/cluster.h"
#include "cotail/core/sweep.h"

namespace cotail::core {

struct Choice {
  // Its point at the chosen k is that of SweepClusters. The others may come from lighter searches.
  Sweep sweep;
  // What ClusterExtremes gives for the sweep's candidate_k.
  Clustering clustering;
};

// The sweep whose k `options` would take.
SweepOptions SweepFor(const ClusterOptions& options);

// Tries each k from 1 to `max_k`, which is as in SweepOptions. The k of `options` is not read.
Choice ChooseAndCluster(const Standardized& data, ClusterOptions options,
                        std::optional<std::size_t> max_k = {}, const Control& control = {});

// An upper bound on what ChooseAndCluster allocates for up to kDefaultMaxK clusters, where
// `extremes` of `rows` rows are selected.
std::size_t ChoicePeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                            const ClusterOptions& options, std::size_t threads);

}  // namespace cotail::core
