#include "server/store/rules.h"

#include <fmt/core.h>

#include <random>

namespace cotail::server {

absl::Time WholeMicroseconds(absl::Time time) {
  return absl::FromUnixMicros(absl::ToUnixMicros(time));
}

std::string NewUid() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random());
}

SessionInfo NewSession(const std::string& name, const std::vector<std::string>& columns,
                       const SessionRules& rules, absl::Time now) {
  std::optional<absl::Duration> ttl = rules.ttl;
  if (ttl) ttl = absl::Ceil(*ttl, absl::Microseconds(1));
  return {.name = name,
          .uid = NewUid(),
          .columns = columns,
          .column_count = columns.size(),
          .first_column_count = columns.size(),
          .create_time = WholeMicroseconds(now),
          .update_time = WholeMicroseconds(now),
          .ttl = ttl,
          .keep_rows = rules.keep_rows,
          .by_label = rules.by_label,
          .measures = rules.measures};
}

absl::Status CheckMeant(const SessionKey& key, const SessionInfo& session, absl::Time now) {
  if (session.expire_time() <= now) return NoSuchSession(key.name);
  if (key.uid.empty() || key.uid == session.uid) return absl::OkStatus();
  return absl::NotFoundError(
      fmt::format("session {} was deleted, and another now has its name", Quoted(key.name)));
}

absl::Status CheckReached(const SessionInfo& session, const Extent& rows) {
  if (rows.revision < 0 || rows.revision > session.revision) {
    return absl::OutOfRangeError(
        fmt::format("session {} has had no revision {}", Quoted(session.name), rows.revision));
  }
  if (rows.end <= session.rows) return absl::OkStatus();
  return absl::OutOfRangeError(fmt::format("the range ends at {}, but session {} has {} rows",
                                           rows.end, Quoted(session.name), session.rows));
}

absl::Status CheckKept(const SessionInfo& session, std::size_t row) {
  if (session.first_row <= row && row < session.rows) return absl::OkStatus();
  return absl::OutOfRangeError(
      fmt::format("session {} has no row {}: it keeps those from {} up to {}", Quoted(session.name),
                  row, session.first_row, session.rows));
}

absl::Status MissingRows(const SessionInfo& session, std::size_t row, std::int64_t revision) {
  if (!session.StillHas({row, row + 1, revision})) return RowsAreGone(session.name);
  return DamagedSession(session.name, fmt::format("the block at row {} is missing", row));
}

absl::Status RowsAreGone(std::string_view session) {
  return absl::OutOfRangeError(fmt::format(
      "session {} no longer has those rows as they were: some have been trimmed or replaced",
      Quoted(session)));
}

absl::Status ColumnExists(std::string_view session, std::string_view name) {
  return absl::AlreadyExistsError(
      fmt::format("session {} already has a column {}", Quoted(session), Quoted(name)));
}

absl::Status NoSuchSession(std::string_view name) {
  return absl::NotFoundError(fmt::format("there is no session {}", Quoted(name)));
}

absl::Status SessionExists(std::string_view name) {
  return absl::AlreadyExistsError(fmt::format("session {} already exists", Quoted(name)));
}

absl::Status NoSuchFit(std::string_view session, std::string_view name) {
  return absl::NotFoundError(
      fmt::format("session {} has no fit {}", Quoted(session), Quoted(name)));
}

absl::Status FitExists(std::string_view session, std::string_view name) {
  return absl::AlreadyExistsError(
      fmt::format("session {} already has a fit {}", Quoted(session), Quoted(name)));
}

absl::Status DamagedSession(std::string_view session, std::string_view what) {
  return absl::DataLossError(fmt::format(
      "session {} is damaged: {}. Restore a backup, or delete the session", Quoted(session), what));
}

}  // namespace cotail::server
