#pragma once

#include <memory>
#include <string>

#include "server/store/sql/database.h"

struct pg_conn;

namespace cotail::server {

// One connection to PostgreSQL, for one thread at a time.
class PostgresLink final : public Connection {
 public:
  // INVALID_ARGUMENT for a URL that libpq would misread and then quote, password and all.
  static absl::Status CheckUrl(const std::string& url);
  static absl::StatusOr<std::unique_ptr<PostgresLink>> Open(const std::string& url);

  explicit PostgresLink(pg_conn* handle) : handle_(handle) {}
  PostgresLink(const PostgresLink&) = delete;
  PostgresLink& operator=(const PostgresLink&) = delete;
  ~PostgresLink() override;

  absl::Status Query(const std::string& sql, const Values& parameters, TakeRow take) override;
  // False once the database has closed the connection, or inside a transaction.
  bool IsUsable();

 private:
  pg_conn* handle_;
};

}  // namespace cotail::server
