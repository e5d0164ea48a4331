#pragma once

#include <absl/status/statusor.h>

#include <functional>

#include "core/digest/digest.h"
#include "server/jobs/job.h"

namespace cotail::server {

// Stands between an analysis and its job, to make a tile's digests or to start from those of all.
class Digests {
 public:
  // What the analysis would do without.
  struct Plan {
    const core::PrepareOptions& prepare;
    core::DigestNeeds needs;
    CostOfShape cost;
    std::function<absl::Status()> run;
  };

  virtual ~Digests() = default;

  // Unless the job then has a table, the call has been answered.
  virtual absl::Status Run(Job& job, const Plan& plan) = 0;
};

}  // namespace cotail::server
