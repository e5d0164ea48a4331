// What an analysis will take beyond its ranks, known before a row is read.
#pragma once

#include <cstddef>

#include "cotail/core/bootstrap.h"
#include "cotail/core/cluster.h"
#include "cotail/core/damex.h"
#include "cotail/core/sweep.h"

namespace cotail::server {

struct JobShape {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t threads = 1;
};

struct Cost {
  // An upper bound.
  std::size_t bytes = 0;
  // On one core, good to a factor of ten. It only tells small jobs from large ones.
  double seconds = 0;

  // Of this step and then `next`, which reuses its memory.
  Cost Then(const Cost& next) const;
  // Of two steps whose memory is held together.
  Cost Beside(const Cost& other) const;
};

Cost CostOfRanks(const JobShape& shape);
Cost CostOfCluster(const JobShape& shape, const core::ClusterOptions& options);
Cost CostOfBootstrap(const JobShape& shape, const core::ClusterOptions& cluster,
                     const core::BootstrapOptions& options);
Cost CostOfSweep(const JobShape& shape, const core::SweepOptions& options);
Cost CostOfChi(const JobShape& shape);
Cost CostOfDamex(const JobShape& shape, const core::DamexOptions& options);
Cost CostOfScorer(const JobShape& shape, std::size_t k);

// The largest k that a sweep may reach.
std::size_t LargestSweptK(const core::SweepOptions& options);

}  // namespace cotail::server
