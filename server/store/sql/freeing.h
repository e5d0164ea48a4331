// Removes the records that nothing needs any more, in steps short enough for other writers to go
// between.
#pragma once

#include <string>
#include <vector>

#include "server/store/sql/database.h"

namespace cotail::server {

// What has gone out of use: the rows below `first_row`, and the blocks retired up to `revision`.
struct Disuse {
  std::size_t first_row = 0;
  std::int64_t revision = 0;
};

// One step, which spares what `holds` need and adds the bytes of its blocks to `freed`. Returns
// whether all the rest is gone.
absl::StatusOr<bool> FreeRows(Connection& connection, const std::string& uid, const Disuse& disuse,
                              const std::vector<Extent>& holds, std::size_t& freed);

// Removes what is left of a session in the trash, until `deadline`.
absl::Status EmptyTrash(Database& database, const std::string& uid, absl::Time deadline);

}  // namespace cotail::server
