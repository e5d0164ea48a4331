#include "server/store/sql/chores.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/holds.h"
#include "server/store/rules.h"
#include "server/store/sql/catalog.h"
#include "server/store/sql/sql_records.h"

namespace cotail::server {
namespace {

// A replica shares its holds every second. This allows for one that is far behind with that.
constexpr absl::Duration kNewsDelay = absl::Seconds(10);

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

// One step, which spares what `holds` need and adds the bytes of its blocks to `freed`.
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

}  // namespace

// Only a database with several writers locks rows.
Chores::Chores(Database& database, StoreClock clock)
    : database_(database),
      clock_(std::move(clock)),
      has_replicas_(!database.row_lock().empty()),
      replica_(NewUid()) {}

std::shared_ptr<const void> Chores::Hold(const std::string& uid, const Extent& rows) {
  return holds_.Add(uid, rows, clock_());
}

absl::Status Chores::After(Connection& connection, SessionInfo& session, std::size_t steps) {
  if (!session.has_lost_rows()) return absl::OkStatus();
  Left left = Left::kSteps;
  for (; !has_replicas_ && left == Left::kSteps && steps > 0; --steps) {
    COTAIL_ASSIGN_OR_RETURN(left, Step(connection, session, {session.first_row, session.revision}));
  }
  return left == Left::kNothing ? absl::OkStatus() : Note(connection, session);
}

absl::Status Chores::ShareHolds(Connection& connection) {
  const absl::Time now = clock_();
  const auto holds = holds_.All(now);
  return has_replicas_ ? HoldForReplica(connection, replica_, holds, now) : absl::OkStatus();
}

absl::Status Chores::Work(absl::Time deadline) {
  std::vector<std::string> uids;
  COTAIL_RETURN_IF_ERROR(database_.Read([&](Connection& connection) {
    return connection.Query(
        "SELECT uid FROM cotail_chores WHERE due_time <= $1 ORDER BY due_time LIMIT 1000",
        {absl::ToUnixMicros(clock_())}, [&](const Values& row) {
          uids.push_back(row[0].text());
          return absl::OkStatus();
        });
  }));
  for (const std::string& uid : uids) {
    for (bool more = true; more && absl::Now() < deadline;) {
      COTAIL_RETURN_IF_ERROR(database_.Write([&](Connection& connection) {
        COTAIL_ASSIGN_OR_RETURN(more, WorkOn(connection, uid));
        return absl::OkStatus();
      }));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Chores::Left> Chores::Step(Connection& connection, SessionInfo& session,
                                          const Disuse& disuse) {
  COTAIL_ASSIGN_OR_RETURN(std::optional<SessionHolds> holds, ReadHolds(connection, session.uid));
  if (!holds) return Left::kNothing;
  for (const Extent& own : holds_.Of(session.uid, clock_())) {
    holds->rows.push_back(own);
    holds->are_passing = true;
  }
  std::size_t freed = 0;
  COTAIL_ASSIGN_OR_RETURN(const bool done,
                          FreeRows(connection, session.uid, disuse, holds->rows, freed));
  session.held_bytes -= std::min(freed, session.held_bytes);
  if (!done) return Left::kSteps;
  return holds->are_passing ? Left::kPassingHolds : Left::kNothing;
}

// One step. Returns whether another should follow.
absl::StatusOr<bool> Chores::WorkOn(Connection& connection, const std::string& uid) {
  COTAIL_ASSIGN_OR_RETURN(std::optional<OwnedSession> owned,
                          FindByUid(connection, uid, database_.row_lock()));
  SessionInfo* const session = owned ? &owned->info : nullptr;
  std::optional<Disuse> due;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT first_row, revision FROM cotail_chores WHERE uid = $1 AND due_time <= $2",
      {uid, absl::ToUnixMicros(clock_())}, [&](const Values& row) {
        due = {row[0].count(), row[1].number()};
        return absl::OkStatus();
      }));
  if (!due) return false;  // Another replica has done it.
  bool again = false;
  if (owned) {
    due->first_row = std::min(due->first_row, session->first_row);
    if (!has_replicas_) due = {session->first_row, session->revision};
    COTAIL_ASSIGN_OR_RETURN(const Left left, Step(connection, *session, *due));
    COTAIL_RETURN_IF_ERROR(WriteSession(connection, owned->tenant, *session));
    if (left == Left::kSteps) return true;
    again = left == Left::kPassingHolds || due->first_row < session->first_row ||
            due->revision < session->revision;
  }
  COTAIL_RETURN_IF_ERROR(connection.Run("DELETE FROM cotail_chores WHERE uid = $1", {uid}));
  if (again) COTAIL_RETURN_IF_ERROR(Note(connection, *session));
  return false;
}

absl::Status Chores::Note(Connection& connection, const SessionInfo& session) {
  const absl::Time due = clock_() + (has_replicas_ ? kNewsDelay : absl::ZeroDuration());
  return connection.Run(
      "INSERT INTO cotail_chores VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
      {session.uid, session.first_row, session.revision, absl::ToUnixMicros(due)});
}

absl::Status Chores::EmptyTrash(const std::string& uid, absl::Time deadline) {
  constexpr std::int64_t kAll = std::numeric_limits<std::int64_t>::max();
  for (bool done = false; !done && absl::Now() < deadline;) {
    COTAIL_RETURN_IF_ERROR(database_.Write([&](Connection& connection) {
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
