// The records that hold a session's rows.
#include <fmt/core.h>

#include <algorithm>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/sql_records.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

// The blocks of session $1 that start from $2 up to $3 and stood at revision $4. It is one
// statement, so it sees a block on its way from one table to the other exactly once.
std::string SelectBlocks(std::string_view columns) {
  return fmt::format(
      "SELECT {0} FROM cotail_blocks WHERE {1} UNION ALL "
      "SELECT {0} FROM cotail_old_blocks WHERE {1} AND until_revision > $4",
      columns, "uid = $1 AND first_row >= $2 AND first_row < $3 AND revision <= $4");
}

absl::StatusOr<StoredBlock> ParseBlock(const Values& row, const SessionInfo& session) {
  const auto damaged = [&](std::string_view how) {
    return DamagedSession(session.name, fmt::format("the block at row {} {}", row[1].count(), how));
  };
  if (!IsSealed(row, 1) || row[0].bytes() != session.uid) return damaged("fails its checksum");
  const std::size_t rows = row[2].count();
  auto labels = PackedStrings::Parse(row[3].bytes());
  const std::string_view cells = row[4].bytes();
  const std::size_t columns = cells.size() / sizeof(double) / std::max<std::size_t>(rows, 1);
  if (cells.size() != rows * columns * sizeof(double) || columns < session.first_column_count ||
      columns > session.column_count || !labels ||
      (labels->size() != 0 && labels->size() != rows)) {
    return damaged("has the wrong size");
  }
  return StoredBlock{row[1].count(), row[6].number(),
                     std::make_shared<Block>(Block::Copy(columns, cells, *std::move(labels)))};
}

}  // namespace

absl::Status WriteBlock(Connection& connection, const std::string& uid, const StoredBlock& stored) {
  const Block& block = *stored.block;
  return Insert(connection, "cotail_blocks",
                Sealed({uid, stored.first_row, block.rows(), block.labels.bytes(), block.cells()},
                       {stored.revision}));
}

// The current blocks first: one that is retired meanwhile is then among the old.
absl::StatusOr<std::size_t> FindBlockStart(Connection& connection, const std::string& uid,
                                           const Extent& rows) {
  std::size_t start = 0;
  for (const char* from :
       {"cotail_blocks WHERE", "cotail_old_blocks WHERE until_revision > $3 AND"}) {
    COTAIL_ASSIGN_OR_RETURN(
        const std::size_t found,
        connection.Count(fmt::format("SELECT first_row FROM {} uid = $1 AND first_row <= $2 AND "
                                     "revision <= $3 ORDER BY first_row DESC LIMIT 1",
                                     from),
                         {uid, rows.begin, rows.revision}));
    start = std::max(start, found);
  }
  return start;
}

absl::StatusOr<std::vector<StoredBlock>> ReadBlockRun(Connection& connection,
                                                      const SessionInfo& session,
                                                      const Extent& rows) {
  const std::size_t row_bytes = sizeof(double) * session.column_count;
  const std::size_t run_rows =
      std::clamp<std::size_t>((std::size_t{4} << 20U) / row_bytes, 1, 16384);
  std::vector<StoredBlock> blocks;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      SelectBlocks("uid, first_row, row_count, labels, cells, checksum, revision"),
      {session.uid, rows.begin, std::min(rows.end, rows.begin + run_rows), rows.revision},
      [&](const Values& row) {
        COTAIL_ASSIGN_OR_RETURN(blocks.emplace_back(), ParseBlock(row, session));
        return absl::OkStatus();
      }));
  std::ranges::sort(blocks, {}, &StoredBlock::first_row);
  std::size_t next = rows.begin;
  for (const StoredBlock& block : blocks) {
    if (block.first_row != next) return MissingRows(session, next, rows.revision);
    next = block.end();
  }
  if (blocks.empty()) return MissingRows(session, next, rows.revision);
  return blocks;
}

absl::StatusOr<bool> HasBlocks(Connection& connection, const std::string& uid, const Extent& rows) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t start, FindBlockStart(connection, uid, rows));
  std::size_t found = 0;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      SelectBlocks("first_row, first_row + row_count"), {uid, start, rows.end, rows.revision},
      [&](const Values& row) {
        found +=
            std::clamp(row[1].count(), rows.begin, rows.end) - std::max(row[0].count(), rows.begin);
        return absl::OkStatus();
      }));
  return found == rows.end - rows.begin;
}

}  // namespace cotail::server
