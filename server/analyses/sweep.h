// What Cluster shares with a sweep.
#pragma once

#include "cotail/core/cluster.h"
#include "cotail/core/sweep.h"
#include "cotail/v1/sweep.pb.h"
#include "server/jobs/cost.h"
#include "server/limits.h"

namespace cotail::server::handlers {

Cost CostOfCluster(const JobShape& shape, const core::ClusterOptions& options);
// The defaults, with no more restarts than the server allows.
core::SearchOptions DefaultSearch(const Limits& limits);
// `options`, with a default max_k lowered to the server's limit where it is above.
core::SweepOptions WithinLimit(const core::Standardized& data, core::SweepOptions options,
                               const Limits& limits, const core::Control& control);
v1::SweepFindings FindingsOf(const core::Sweep& sweep);

}  // namespace cotail::server::handlers
