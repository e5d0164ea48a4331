#include "server/store/sql/block_records.h"

#include <fmt/core.h>

#include <algorithm>

#include "api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/tables.h"

namespace cotail::server {

absl::Status WriteBlock(Connection& connection, const std::string& uid, std::size_t first_row,
                        const Block& block) {
  return Insert(connection, "cotail_blocks",
                {uid, first_row, block.rows(), block.labels.bytes(), block.cells()});
}

absl::StatusOr<std::size_t> FindBlockStart(Connection& connection, const std::string& uid,
                                           std::size_t row) {
  return connection.Count(
      "SELECT first_row FROM cotail_blocks WHERE uid = $1 AND first_row <= $2 ORDER BY first_row "
      "DESC LIMIT 1",
      {uid, row});
}

absl::StatusOr<std::vector<SharedBlock>> ReadBlockRun(Connection& connection,
                                                      const SessionInfo& session,
                                                      std::size_t first_row, std::size_t end) {
  const std::size_t row_bytes = sizeof(double) * session.column_count;
  const std::size_t run_rows =
      std::clamp<std::size_t>((std::size_t{4} << 20U) / row_bytes, 1, 16384);
  std::vector<SharedBlock> blocks;
  std::size_t next = first_row;
  const auto damaged = [&](std::string_view how) {
    return DamagedSession(session.name, fmt::format("the block at row {} {}", next, how));
  };
  const auto take = [&](const Values& row) {
    if (row[1].count() != next) return damaged("is missing");
    const std::size_t rows = row[2].count();
    auto labels = PackedStrings::Parse(row[3].bytes());
    if (!IsSealed(row) || row[0].bytes() != session.uid) return damaged("fails its checksum");
    if (rows == 0 || row[4].bytes().size() != rows * row_bytes || !labels ||
        (labels->size() != 0 && labels->size() != rows)) {
      return damaged("has the wrong size");
    }
    blocks.push_back(std::make_shared<Block>(
        Block::Copy(session.column_count, row[4].bytes(), *std::move(labels))));
    next += rows;
    return absl::OkStatus();
  };
  COTAIL_RETURN_IF_ERROR(
      connection.Query("SELECT * FROM cotail_blocks WHERE uid = $1 AND first_row >= $2 AND "
                       "first_row < $3 ORDER BY first_row",
                       {session.uid, first_row, std::min(end, first_row + run_rows)}, take));
  if (blocks.empty()) return damaged("is missing");
  return blocks;
}

}  // namespace cotail::server
