// The records that hold a session's rows.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "server/store/sql/database.h"
#include "server/store/store.h"

namespace cotail::server {

absl::Status WriteBlock(Connection& connection, const std::string& uid, std::size_t first_row,
                        const Block& block);

// The first row of the block that holds `row`.
absl::StatusOr<std::size_t> FindBlockStart(Connection& connection, const std::string& uid,
                                           std::size_t row);

// A few megabytes of consecutive blocks: the one that starts at `first_row`, and
// later ones that start before `end`. DATA_LOSS if one is missing or altered.
absl::StatusOr<std::vector<SharedBlock>> ReadBlockRun(Connection& connection,
                                                      const SessionInfo& session,
                                                      std::size_t first_row, std::size_t end);

}  // namespace cotail::server
