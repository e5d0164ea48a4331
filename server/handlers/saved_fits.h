// Fits on their way into and out of the store. docs/server.md gives the format.
#pragma once

#include <absl/status/statusor.h>

#include <string>

#include "cotail/core/cluster.h"
#include "cotail/v1/fit.pb.h"
#include "server/backend.h"

namespace cotail::server::handlers {

struct SavedFit {
  v1::Fit description;
  core::Matrix centroids;
  // Tells this fit from another that had its name.
  std::string digest;
};

// Spares a caller the wait for a fit that could not be saved.
absl::Status CheckFitNameIsFree(Backend& backend, const SessionKey& session,
                                const std::string& name);

absl::Status SaveFit(Backend& backend, const SessionKey& session, const v1::ClusterRequest& request,
                     const v1::ClusterResult& result, const core::Clustering& clustering);

absl::StatusOr<SavedFit> LoadFit(Backend& backend, const SessionKey& session,
                                 const std::string& name);

}  // namespace cotail::server::handlers
