#include "server/store/sql/catalog.h"

#include <fmt/core.h>

#include <limits>
#include <optional>

#include "api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

constexpr std::int64_t kNeverExpires = std::numeric_limits<std::int64_t>::max();

struct SessionRecord {
  SessionInfo session;
  bool sound = false;
};

// `rest` follows WHERE.
absl::StatusOr<std::vector<SessionRecord>> SelectSessions(Connection& connection,
                                                          std::string_view rest,
                                                          const Values& parameters) {
  std::vector<SessionRecord> records;
  const auto take = [&](const Values& row) {
    auto& [session, sound] =
        records.emplace_back(SessionRecord{{row[2].text(), row[0].text()}, IsSealed(row)});
    if (!sound) return absl::OkStatus();
    session.column_count = row[3].count();
    session.rows = row[4].count();
    session.bytes = row[5].count();
    session.create_time = absl::FromUnixMicros(row[6].number());
    session.update_time = absl::FromUnixMicros(row[7].number());
    if (row[8].number() != kNeverExpires)
      session.ttl = absl::FromUnixMicros(row[8].number()) - session.update_time;
    return absl::OkStatus();
  };
  COTAIL_RETURN_IF_ERROR(connection.Query(
      fmt::format("SELECT * FROM cotail_sessions WHERE {}", rest), parameters, take));
  return records;
}

absl::StatusOr<SessionRecord> SelectNamed(Connection& connection, const SessionKey& key,
                                          absl::Time now, std::string_view lock) {
  COTAIL_ASSIGN_OR_RETURN(
      const auto records,
      SelectSessions(connection, fmt::format("tenant = $1 AND name = $2 {}", lock),
                     {key.tenant, key.name}));
  if (records.empty()) return NoSuchSession(key.name);
  COTAIL_RETURN_IF_ERROR(CheckMeant(key, records[0].session, now));
  return records[0];
}

absl::Status MoveToTrash(Connection& connection, const std::string& uid) {
  COTAIL_RETURN_IF_ERROR(connection.Run("DELETE FROM cotail_sessions WHERE uid = $1", {uid}));
  return connection.Run("INSERT INTO cotail_trash VALUES ($1) ON CONFLICT DO NOTHING", {uid});
}

// Removes a few megabytes of blocks, or, when none is left, all the rest.
absl::Status EmptyTrashStep(Connection& connection, const std::string& uid, bool& done) {
  constexpr std::size_t kStepBytes = std::size_t{16} << 20U;
  std::size_t bytes = 0;
  std::optional<std::int64_t> last;
  COTAIL_RETURN_IF_ERROR(
      connection.Query("SELECT first_row, CAST(length(cells) AS BIGINT) FROM cotail_blocks WHERE "
                       "uid = $1 ORDER BY first_row LIMIT 500",
                       {uid}, [&](const Values& row) {
                         if (bytes < kStepBytes) last = row[0].number();
                         bytes += row[1].count();
                         return absl::OkStatus();
                       }));
  if (last)
    return connection.Run("DELETE FROM cotail_blocks WHERE uid = $1 AND first_row <= $2",
                          {uid, *last});
  for (const char* table : {"columns", "writers", "fits", "trash"}) {
    COTAIL_RETURN_IF_ERROR(
        connection.Run(fmt::format("DELETE FROM cotail_{} WHERE uid = $1", table), {uid}));
  }
  done = true;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SessionInfo> FindSession(Connection& connection, const SessionKey& key,
                                        absl::Time now, std::string_view lock) {
  COTAIL_ASSIGN_OR_RETURN(const SessionRecord record, SelectNamed(connection, key, now, lock));
  if (!record.sound || record.session.name != key.name)
    return DamagedSession(key.name, "its record fails its checksum");
  return record.session;
}

absl::Status WriteSession(Connection& connection, const std::string& tenant,
                          const SessionInfo& session) {
  return Insert(
      connection, "cotail_sessions",
      {session.uid, tenant, session.name, session.column_count, session.rows, session.bytes,
       absl::ToUnixMicros(session.create_time), absl::ToUnixMicros(session.update_time),
       session.ttl ? absl::ToUnixMicros(session.expire_time()) : kNeverExpires},
      "uid", {"row_count", "byte_count", "update_time", "expire_time"});
}

absl::StatusOr<std::vector<SessionInfo>> ListLiveSessions(Connection& connection,
                                                          const std::string& tenant,
                                                          const std::string& after,
                                                          std::size_t limit, absl::Time now) {
  COTAIL_ASSIGN_OR_RETURN(
      auto records,
      SelectSessions(connection,
                     "tenant = $1 AND name > $2 AND expire_time > $3 ORDER BY name LIMIT $4",
                     {tenant, after, absl::ToUnixMicros(now), limit}));
  std::vector<SessionInfo> page;
  page.reserve(records.size());
  for (SessionRecord& record : records) page.push_back(std::move(record.session));
  return page;
}

absl::StatusOr<std::string> TrashSession(Connection& connection, const SessionKey& key,
                                         absl::Time now, std::string_view lock) {
  COTAIL_ASSIGN_OR_RETURN(const SessionRecord record, SelectNamed(connection, key, now, lock));
  COTAIL_RETURN_IF_ERROR(MoveToTrash(connection, record.session.uid));
  return record.session.uid;
}

absl::StatusOr<std::vector<std::string>> TrashExpired(Connection& connection, absl::Time now,
                                                      std::string_view condition,
                                                      const Values& parameters) {
  Values all = {absl::ToUnixMicros(now)};
  all.insert(all.end(), parameters.begin(), parameters.end());
  COTAIL_ASSIGN_OR_RETURN(
      const auto records,
      SelectSessions(connection, fmt::format("expire_time <= $1 {}", condition), all));
  std::vector<std::string> uids;
  for (const auto& [session, sound] : records) {
    if (!sound) continue;  // Its time may be what is damaged.
    COTAIL_RETURN_IF_ERROR(MoveToTrash(connection, session.uid));
    uids.push_back(session.uid);
  }
  return uids;
}

absl::Status EmptyTrash(Database& database, const std::string& uid, absl::Time deadline) {
  for (bool done = false; !done && absl::Now() < deadline;) {
    COTAIL_RETURN_IF_ERROR(database.Write(
        [&](Connection& connection) { return EmptyTrashStep(connection, uid, done); }));
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
