#pragma once

#include <map>
#include <memory>
#include <string>

#include "server/store/sql/database.h"

struct sqlite3;
struct sqlite3_stmt;

namespace cotail::server {

// One connection to an SQLite file, for one thread at a time.
class SqliteLink final : public Connection {
 public:
  static absl::StatusOr<std::unique_ptr<SqliteLink>> Open(const std::string& path);

  SqliteLink() = default;
  SqliteLink(const SqliteLink&) = delete;
  SqliteLink& operator=(const SqliteLink&) = delete;
  ~SqliteLink() override;

  absl::Status Query(const std::string& sql, const Values& parameters, TakeRow take) override;
  // False inside a transaction that an exception or a failed rollback left open.
  bool IsUsable() const;

 private:
  absl::Status Failure(int code) const;

  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*> statements_;
};

}  // namespace cotail::server
