#include "server/store/sql/catalog.h"

#include <fmt/core.h>

#include <optional>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

struct SessionRecord {
  SessionInfo session;
  bool sound = false;
  std::string tenant;
};

// `rest` follows WHERE.
absl::StatusOr<std::vector<SessionRecord>> SelectSessions(Connection& connection,
                                                          std::string_view rest,
                                                          const Values& parameters) {
  std::vector<SessionRecord> records;
  const auto take = [&](const Values& row) {
    auto& [session, sound, tenant] = records.emplace_back(SessionRecord{
        {row[2].text(), row[0].text()}, IsSealed(std::span(row).first(16), 6), row[1].text()});
    if (!sound) return absl::OkStatus();
    session.column_count = row[3].count();
    session.rows = row[4].count();
    session.bytes = row[5].count();
    session.create_time = absl::FromUnixMicros(row[6].number());
    session.update_time = absl::FromUnixMicros(row[7].number());
    if (row[8].number() != kNeverExpires)
      session.ttl = absl::FromUnixMicros(row[8].number()) - session.update_time;
    session.first_row = row[10].count();
    session.revision = row[11].number();
    session.first_column_count = session.column_count - row[12].count();
    session.keep_rows = row[13].count();
    session.by_label = row[14].number() != 0;
    session.held_bytes = row[15].count();
    session.fit_bytes = row[16].count();
    return absl::OkStatus();
  };
  COTAIL_RETURN_IF_ERROR(
      connection.Query(fmt::format("SELECT *, {} FROM cotail_catalog_3 WHERE {}", kFitBytes, rest),
                       parameters, take));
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
  COTAIL_RETURN_IF_ERROR(connection.Run("DELETE FROM cotail_catalog_3 WHERE uid = $1", {uid}));
  return connection.Run("INSERT INTO cotail_trash VALUES ($1) ON CONFLICT DO NOTHING", {uid});
}

}  // namespace

absl::StatusOr<SessionInfo> FindSession(Connection& connection, const SessionKey& key,
                                        absl::Time now, std::string_view lock) {
  COTAIL_ASSIGN_OR_RETURN(const SessionRecord record, SelectNamed(connection, key, now, lock));
  if (!record.sound || record.session.name != key.name)
    return DamagedSession(key.name, "its record fails its checksum");
  return record.session;
}

absl::StatusOr<std::optional<OwnedSession>> FindByUid(Connection& connection,
                                                      const std::string& uid,
                                                      std::string_view lock) {
  COTAIL_ASSIGN_OR_RETURN(const auto records,
                          SelectSessions(connection, fmt::format("uid = $1 {}", lock), {uid}));
  if (records.empty() || !records[0].sound) return std::nullopt;
  return OwnedSession{records[0].tenant, records[0].session};
}

absl::Status WriteSession(Connection& connection, const std::string& tenant,
                          const SessionInfo& session) {
  return Insert(
      connection, "cotail_catalog_3",
      Sealed(
          {session.uid, tenant, session.name, session.column_count, session.rows, session.bytes,
           absl::ToUnixMicros(session.create_time), absl::ToUnixMicros(session.update_time),
           session.ttl ? absl::ToUnixMicros(session.expire_time()) : kNeverExpires},
          {session.first_row, session.revision, session.column_count - session.first_column_count,
           session.keep_rows, std::int64_t{session.by_label ? 1 : 0}, session.held_bytes}),
      "uid",
      {"column_count", "row_count", "byte_count", "update_time", "expire_time", "first_row",
       "revision", "added_columns", "keep_rows", "held_bytes"});
}

// More may have been added since the session's record was read.
absl::Status ReadColumns(Connection& connection, SessionInfo& session) {
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT * FROM cotail_columns WHERE uid = $1", {session.uid}, [&](const Values& row) {
        if (const auto names = PackedStrings::Parse(row[1].bytes()); names && IsSealed(row, 0, 1)) {
          for (const std::string_view name : names->From(0)) session.columns.emplace_back(name);
          session.measures = row[3].text();
        }
        return absl::OkStatus();
      }));
  if (session.columns.size() < session.column_count) {
    return DamagedSession(session.name, "its column names are missing or fail their checksum");
  }
  session.columns.resize(session.column_count);
  return absl::OkStatus();
}

absl::Status WriteColumns(Connection& connection, const SessionInfo& session) {
  return Insert(
      connection, "cotail_columns",
      Sealed({session.uid, PackedStrings::Of(session.columns).bytes()}, {}, {session.measures}),
      "uid", {"names"});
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
  for (const auto& [session, sound, tenant] : records) {
    if (!sound) continue;  // Its time may be what is damaged.
    COTAIL_RETURN_IF_ERROR(MoveToTrash(connection, session.uid));
    uids.push_back(session.uid);
  }
  return uids;
}

}  // namespace cotail::server
