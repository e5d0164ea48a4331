// For each bound on what an analysis allocates, such as GroupsPeakBytes, the part of it that goes
// to Control::scratch if that is set. The rest is a bound on what then stays in memory.
#pragma once

#include <cstddef>
#include <span>

#include "cotail/core/probability.h"
#include "cotail/core/regions.h"

namespace cotail::core {

// Also for a sweep, and for the choice of k.
std::size_t ClusterScratchBytes(std::size_t extremes, std::size_t columns);
std::size_t GroupsScratchBytes(std::size_t rows, std::size_t columns);
std::size_t RegionsScratchBytes(std::size_t rows, std::size_t columns,
                                const RegionsOptions& options);
std::size_t ProbabilitiesScratchBytes(std::size_t rows, std::size_t columns,
                                      std::span<const Event> events, std::size_t threads);
std::size_t ReviewScratchBytes(std::size_t rows);

}  // namespace cotail::core
