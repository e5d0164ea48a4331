// The records that hold a session's rows.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "server/store/records.h"
#include "server/store/sql/database.h"

namespace cotail::server {

absl::Status WriteBlock(Connection& connection, const std::string& uid, const StoredBlock& stored);

// The first row of the block that holds the first of `rows`.
absl::StatusOr<std::size_t> FindBlockStart(Connection& connection, const std::string& uid,
                                           const Extent& rows);

// A few megabytes of consecutive blocks: the one that starts where `rows` do, and later ones that
// start among them. DATA_LOSS if one is altered, and MissingRows if one is not there.
absl::StatusOr<std::vector<StoredBlock>> ReadBlockRun(Connection& connection,
                                                      const SessionInfo& session,
                                                      const Extent& rows);

// Whether there are blocks for all of `rows`. It reads none of their cells.
absl::StatusOr<bool> HasBlocks(Connection& connection, const std::string& uid, const Extent& rows);

}  // namespace cotail::server
