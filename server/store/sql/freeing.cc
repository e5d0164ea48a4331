#include "server/store/sql/freeing.h"

#include <fmt/core.h>

#include <limits>
#include <optional>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/holds.h"

namespace cotail::server {
namespace {

// What one transaction removes. It fits the room that SQLite's journal keeps for a full disk:
// pages that hold nothing but cells are freed without being written there.
constexpr std::size_t kStepBytes = std::size_t{16} << 20U;
constexpr std::size_t kStepBlocks = 500;
constexpr std::size_t kStepLabels = 200;

// Each of these returns whether it left nothing of its kind.

absl::StatusOr<bool> FreeBlocks(Connection& connection, const std::string& uid, const Extent& run,
                                std::size_t& freed) {
  const std::string within =
      "FROM cotail_blocks WHERE uid = $1 AND first_row >= $2 AND first_row <= $3 AND first_row + "
      "row_count <= $4";
  std::size_t bytes = 0;
  std::size_t count = 0;
  std::int64_t last = 0;
  COTAIL_RETURN_IF_ERROR(
      connection.Query(fmt::format("SELECT first_row, CAST(length(labels) + length(cells) AS "
                                   "BIGINT) {} ORDER BY first_row LIMIT {}",
                                   within, kStepBlocks),
                       {uid, run.begin, run.end, run.end}, [&](const Values& row) {
                         if (bytes >= kStepBytes) return absl::OkStatus();
                         last = row[0].number();
                         bytes += row[1].count();
                         ++count;
                         return absl::OkStatus();
                       }));
  if (count > 0) {
    COTAIL_RETURN_IF_ERROR(connection.Run("DELETE " + within, {uid, run.begin, last, run.end}));
  }
  freed += bytes;
  return count < kStepBlocks && bytes < kStepBytes;
}

absl::StatusOr<bool> FreeOldBlocks(Connection& connection, const std::string& uid,
                                   std::int64_t revision, const std::vector<Extent>& holds,
                                   std::size_t& freed) {
  std::vector<std::pair<std::size_t, std::int64_t>> keys;
  std::size_t bytes = 0;
  const auto has_room = [&] { return keys.size() < kStepBlocks && bytes < kStepBytes; };
  COTAIL_RETURN_IF_ERROR(
      connection.Query("SELECT first_row, first_row + row_count, revision, until_revision, "
                       "CAST(length(labels) + length(cells) AS "
                       "BIGINT) FROM cotail_old_blocks WHERE uid = $1 AND until_revision <= $2",
                       {uid, revision}, [&](const Values& row) {
                         const Extent block{row[0].count(), row[1].count(), row[2].number()};
                         if (has_room() && !IsHeld(holds, block, row[3].number())) {
                           keys.emplace_back(block.begin, row[3].number());
                           bytes += row[4].count();
                         }
                         return absl::OkStatus();
                       }));
  for (const auto& [first_row, until] : keys) {
    COTAIL_RETURN_IF_ERROR(connection.Run(
        "DELETE FROM cotail_old_blocks WHERE uid = $1 AND first_row = $2 AND until_revision = $3",
        {uid, first_row, until}));
  }
  freed += bytes;
  return has_room();
}

absl::StatusOr<bool> FreeLabels(Connection& connection, const std::string& uid, std::size_t end) {
  std::size_t count = 0;
  std::int64_t last = 0;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT at_row FROM cotail_labels WHERE uid = $1 AND at_row < $2 ORDER BY at_row LIMIT $3",
      {uid, end, kStepLabels}, [&](const Values& row) {
        last = row[0].number();
        ++count;
        return absl::OkStatus();
      }));
  if (count > 0) {
    COTAIL_RETURN_IF_ERROR(
        connection.Run("DELETE FROM cotail_labels WHERE uid = $1 AND at_row <= $2", {uid, last}));
  }
  return count < kStepLabels;
}

}  // namespace

absl::StatusOr<bool> FreeRows(Connection& connection, const std::string& uid, const Disuse& disuse,
                              const std::vector<Extent>& holds, std::size_t& freed) {
  for (const Extent& run : UnheldBelow(holds, disuse.first_row)) {
    COTAIL_ASSIGN_OR_RETURN(const bool done, FreeBlocks(connection, uid, run, freed));
    if (!done) return false;
  }
  COTAIL_ASSIGN_OR_RETURN(const bool done,
                          FreeOldBlocks(connection, uid, disuse.revision, holds, freed));
  if (!done) return false;
  return FreeLabels(connection, uid, disuse.first_row);
}

absl::Status EmptyTrash(Database& database, const std::string& uid, absl::Time deadline) {
  constexpr std::int64_t kAll = std::numeric_limits<std::int64_t>::max();
  for (bool done = false; !done && absl::Now() < deadline;) {
    COTAIL_RETURN_IF_ERROR(database.Write([&](Connection& connection) {
      std::size_t freed = 0;
      COTAIL_ASSIGN_OR_RETURN(done, FreeRows(connection, uid, {kAll, kAll}, {}, freed));
      if (!done) return absl::OkStatus();
      for (const char* table : {"columns", "writers", "fits", "holds", "chores", "trash"}) {
        COTAIL_RETURN_IF_ERROR(
            connection.Run(fmt::format("DELETE FROM cotail_{} WHERE uid = $1", table), {uid}));
      }
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
