// How a job fits into the server: with how many threads, how much memory, and what scratch files.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <functional>
#include <string>

#include "server/backend.h"
#include "server/jobs/cost.h"
#include "server/jobs/rows.h"
#include "server/jobs/snapshot.h"

namespace cotail::server {

using CostOfShape = std::function<Cost(const JobShape&)>;

struct JobPlan {
  std::size_t threads = 1;
  std::size_t memory_bytes = 0;
  // The part of that for pages of scratch files. 0: it has none.
  std::size_t resident_bytes = 0;
  std::size_t scratch_bytes = 0;
  double seconds = 0;

  // For Rows::LoadTiles.
  std::size_t chunk_bytes() const;
};

// For work of that cost, after loading what `rows` lacks. Without `rows`, nothing is loaded.
JobPlan PlanJob(const Snapshot& snapshot, const JobShape& shape, Cost cost, const Rows* rows,
                std::size_t resident_bytes);

// The most threads with which a job fits if it is alone and nothing is cached: in memory if it can,
// and otherwise with scratch files. Its call holds `held` bytes beside it. A refusal names the
// option that would make it fit.
absl::StatusOr<JobPlan> FitJob(Backend& backend, const Snapshot& snapshot, const JobShape& widest,
                               const CostOfShape& cost, std::size_t held);

// `rest` goes on with the sentence.
absl::Status RefuseForMemory(std::size_t needed, const std::string& rest);

}  // namespace cotail::server
