#include "server/store/sql/sqlite_link.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>
#include <sqlite3.h>

#include <cerrno>

#include "proto/api/status_macros.h"

namespace cotail::server {
namespace {

int BindValue(sqlite3_stmt* statement, int place, const Value& value) {
  if (value.is_number()) return sqlite3_bind_int64(statement, place, value.number());
  const std::string_view bytes = value.bytes();
  // A null pointer would bind NULL.
  return sqlite3_bind_blob64(statement, place, bytes.empty() ? "" : bytes.data(), bytes.size(),
                             SQLITE_STATIC);
}

Value ColumnValue(sqlite3_stmt* statement, int column) {
  if (sqlite3_column_type(statement, column) == SQLITE_INTEGER) {
    return static_cast<std::int64_t>(sqlite3_column_int64(statement, column));
  }
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement, column));
  if (bytes == nullptr) return std::string_view();
  return std::string_view(bytes, sqlite3_column_bytes(statement, column));
}

}  // namespace

absl::StatusOr<std::unique_ptr<SqliteLink>> SqliteLink::Open(const std::string& path) {
  auto link = std::make_unique<SqliteLink>();
  const int code =
      sqlite3_open_v2(path.c_str(), &link->handle_,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  if (code != SQLITE_OK) return link->Failure(code);
  sqlite3_busy_timeout(link->handle_, 5000);
  // Zeroing deleted pages, as Debian's build does, would write every row once more.
  for (const char* setting :
       {"synchronous = FULL", "fullfsync = ON", "secure_delete = OFF", "cell_size_check = ON"}) {
    COTAIL_RETURN_IF_ERROR(link->Run(fmt::format("PRAGMA {}", setting)));
  }
  return link;
}

SqliteLink::~SqliteLink() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(handle_);
}

absl::Status SqliteLink::Query(const std::string& sql, const Values& parameters, TakeRow take) {
  sqlite3_stmt*& statement = statements_[sql];
  errno = 0;
  if (statement == nullptr) {
    const int code = sqlite3_prepare_v2(handle_, sql.c_str(), -1, &statement, nullptr);
    if (code != SQLITE_OK) return Failure(code);
  }
  const absl::Cleanup reset = [&] {
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
  };
  for (std::size_t n = 0; n < parameters.size(); ++n) {
    const int place = sqlite3_bind_parameter_index(statement, fmt::format("${}", n + 1).c_str());
    if (const int code = BindValue(statement, place, parameters[n]); code != SQLITE_OK)
      return Failure(code);
  }
  Values row;
  while (true) {
    const int code = sqlite3_step(statement);
    if (code != SQLITE_ROW) return code == SQLITE_DONE ? absl::OkStatus() : Failure(code);
    row.clear();
    for (int column = 0; column < sqlite3_column_count(statement); ++column)
      row.push_back(ColumnValue(statement, column));
    COTAIL_RETURN_IF_ERROR(take(row));
  }
}

bool SqliteLink::IsUsable() const { return sqlite3_get_autocommit(handle_) != 0; }

absl::Status SqliteLink::Failure(int code) const {
  // SQLite calls only some of the ways to run out of room "full".
  const auto is_full = [](int error) {
    return error == ENOSPC || error == EDQUOT || error == EFBIG;
  };
  const bool no_room = is_full(errno) || is_full(sqlite3_system_errno(handle_));
  const std::string cause = sqlite3_errmsg(handle_);
  if (code == SQLITE_FULL || ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && no_room)) {
    return absl::ResourceExhaustedError("the store's disk is full, so this change was not stored");
  }
  switch (code) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      return absl::DataLossError("the store's file is damaged: " + cause);
    case SQLITE_NOMEM:
    case SQLITE_TOOBIG:
      return absl::ResourceExhaustedError("the store cannot hold this: " + cause);
    case SQLITE_BUSY:
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
    case SQLITE_READONLY:
      return absl::UnavailableError("the store's file is out of reach: " + cause);
    default:
      return absl::InternalError("the store failed: " + cause);
  }
}

}  // namespace cotail::server
