// The records that say which rows saved fits and other replicas' readers need.
#include <fmt/core.h>

#include <algorithm>

#include "proto/api/status_macros.h"
#include "server/store/sql/sql_records.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

// Outlasts a restart of the database, during which a replica cannot renew its holds.
constexpr absl::Duration kLease = absl::Minutes(2);

absl::Status WriteHold(Connection& connection, const std::string& uid, const std::string& holder,
                       const Extent& rows, std::int64_t expire_time) {
  return Insert(connection, "cotail_holds",
                Sealed({uid, holder, rows.revision, rows.begin, rows.end, expire_time}));
}

}  // namespace

absl::Status HoldForFit(Connection& connection, const std::string& uid, const std::string& fit,
                        const Extent& rows) {
  COTAIL_RETURN_IF_ERROR(ReleaseFit(connection, uid, fit));
  if (rows.begin == rows.end) return absl::OkStatus();
  return WriteHold(connection, uid, "fit " + fit, rows, kNeverExpires);
}

absl::Status ReleaseFit(Connection& connection, const std::string& uid, const std::string& fit) {
  return connection.Run("DELETE FROM cotail_holds WHERE uid = $1 AND holder = $2",
                        {uid, "fit " + fit});
}

absl::Status HoldForReplica(Connection& connection, const std::string& replica,
                            const std::multimap<std::string, Extent>& holds, absl::Time now) {
  const std::string holder = "replica " + replica;
  COTAIL_RETURN_IF_ERROR(connection.Run(
      "DELETE FROM cotail_holds WHERE expire_time < $1 AND (holder = $2 OR (expire_time <= $3 AND "
      "substr(holder, 1, 8) = $4))",
      {kNeverExpires, holder, absl::ToUnixMicros(now), std::string_view("replica ")}));
  std::map<std::pair<std::string, std::int64_t>, Extent> merged;
  for (const auto& [uid, rows] : holds) {
    Extent& all = merged.try_emplace({uid, rows.revision}, rows).first->second;
    all = {std::min(all.begin, rows.begin), std::max(all.end, rows.end), rows.revision};
  }
  for (const auto& [key, rows] : merged) {
    COTAIL_RETURN_IF_ERROR(
        WriteHold(connection, key.first, holder, rows, absl::ToUnixMicros(now + kLease)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<SessionHolds>> ReadHolds(Connection& connection,
                                                      const std::string& uid) {
  SessionHolds holds;
  bool sound = true;
  COTAIL_RETURN_IF_ERROR(
      connection.Query("SELECT * FROM cotail_holds WHERE uid = $1", {uid}, [&](const Values& row) {
        holds.rows.push_back({row[3].count(), row[4].count(), row[2].number()});
        holds.are_passing |= row[5].number() != kNeverExpires;
        sound &= IsSealed(row);
        return absl::OkStatus();
      }));
  if (!sound) return std::nullopt;
  return holds;
}

}  // namespace cotail::server
