// Runs a computation while the calling thread looks after the caller.
#pragma once

#include <absl/status/status.h>

#include <cstddef>
#include <functional>
#include <string_view>

#include "cotail/core/control.h"

namespace cotail::server {

struct JobProgress {
  std::string_view phase;
  std::size_t done = 0;
  std::size_t total = 0;

  bool operator==(const JobProgress&) const = default;
};

struct Watcher {
  // Called on the watching thread about every 10 ms, with the latest progress.
  // An error cancels the computation and becomes its status.
  std::function<absl::Status(const JobProgress&)> poll;
  // Optional. Called on any thread, one call at a time, as each phase ends.
  std::function<void(std::string_view phase, double seconds)> phase_ended;
  // Whether, as a long computation, it leaves the processors to others that want them.
  bool gives_way = false;
  // For one that is taken to be short. Called once on the watching thread if it proves long, which
  // takes about a second. False cancels the computation.
  std::function<bool()> may_go_on;
};

// Runs `work` on up to `threads` other threads. Those never touch the call, so
// its Control is cheap to poll and a caller who reads slowly cannot stall them.
absl::Status RunWatched(std::size_t threads, const Watcher& watcher,
                        const std::function<absl::Status(const core::Control&)>& work);

}  // namespace cotail::server
