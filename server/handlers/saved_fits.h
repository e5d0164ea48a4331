// Fits on their way into and out of the store. docs/server.md gives the format.
#pragma once

#include <absl/status/statusor.h>

#include <string>

#include "cotail/core/cluster.h"
#include "cotail/v1/fit.pb.h"
#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/status/errors.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {

struct SavedFit {
  v1::Fit description;
  core::Matrix centroids;  // Empty for a fit of groups.
  // Tells this fit from another that had its name.
  std::string digest;
};

// Of a clustering or of groups.
const v1::MarginOptions& MarginOf(const v1::Fit& fit);

// Saves the fit that a request asks for. If it asks for none, the steps do nothing.
class FitSaver {
 public:
  template <typename Request>
  static absl::StatusOr<FitSaver> For(Backend& backend, const Request& request) {
    if (!request.save_fit().empty()) {
      if (request.snapshot().has_table()) {
        return Invalid("save_fit", "set", "unset without a session, in which a fit is kept");
      }
      COTAIL_RETURN_IF_ERROR(CheckNewName("save_fit", request.save_fit(), backend.limits));
    }
    return FitSaver(backend, request.save_fit(), request.replace_fit());
  }

  // Spares a caller the wait for a fit that could not be saved.
  absl::Status CheckNameIsFree(const SessionKey& session) const;
  // `fit` lacks its name and time. A fit of groups has no `clusters`.
  absl::Status Save(const SessionKey& session, v1::Fit fit,
                    std::span<const core::Cluster> clusters = {}) const;

 private:
  FitSaver(Backend& backend, std::string name, bool replace)
      : backend_(backend), name_(std::move(name)), replace_(replace) {}

  Backend& backend_;
  std::string name_;
  bool replace_;
};

absl::StatusOr<SavedFit> LoadFit(Backend& backend, const SessionKey& session,
                                 const std::string& name);

}  // namespace cotail::server::handlers
