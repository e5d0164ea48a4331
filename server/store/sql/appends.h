// The records that an append reads and changes.
#pragma once

#include <span>
#include <string>

#include "server/store/sql/database.h"
#include "server/store/store.h"

namespace cotail::server {

absl::StatusOr<WriterPosition> ReadWriter(Connection& connection, const SessionInfo& session,
                                          const std::string& writer);

// Store::AppendAll, inside a transaction that has locked `session`. It fails only
// if the database does: a refusal is in the outcome, so that what came before commits.
absl::StatusOr<AppendOutcome> WriteAppends(Connection& connection, const std::string& tenant,
                                           SessionInfo& session,
                                           std::span<const AppendRequest> requests, absl::Time now,
                                           Store::AdmitSize admit);

}  // namespace cotail::server
