// The records of a session's saved fits. Store gives the contracts.
#pragma once

#include <string>
#include <vector>

#include "server/store/sql/database.h"

namespace cotail::server {

absl::Status WriteFit(Connection& connection, const SessionInfo& session, const StoredFit& fit,
                      bool replace, Store::AdmitCount admit);
absl::StatusOr<StoredFit> ReadFit(Connection& connection, const SessionInfo& session,
                                  const std::string& name);
absl::StatusOr<std::vector<StoredFit>> ReadFitPage(Connection& connection,
                                                   const SessionInfo& session,
                                                   const std::string& after, std::size_t limit);
absl::Status RemoveFit(Connection& connection, const SessionInfo& session, const std::string& name);

}  // namespace cotail::server
