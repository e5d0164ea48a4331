#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "server/store/sql/database.h"

struct pg_conn;
struct pg_result;

namespace cotail::server {

// One connection to PostgreSQL, for one thread at a time.
class PostgresLink final : public Connection {
 public:
  // Where no call is waiting. The database also ends any statement that takes longer than this.
  static constexpr std::chrono::milliseconds kLongPatience = std::chrono::minutes(1);

  // INVALID_ARGUMENT for a URL that libpq would misread and then quote, password and all.
  static absl::Status CheckUrl(const std::string& url);
  // A statement fails with UNAVAILABLE once it has waited `patience` for a lock, or a little
  // longer for any word from the database. The link is of no use after the latter.
  static absl::StatusOr<std::unique_ptr<PostgresLink>> Open(
      const std::string& url, std::chrono::milliseconds patience = kLongPatience);

  PostgresLink(pg_conn* handle, std::chrono::milliseconds patience)
      : handle_(handle), patience_(patience) {}
  PostgresLink(const PostgresLink&) = delete;
  PostgresLink& operator=(const PostgresLink&) = delete;
  ~PostgresLink() override;

  absl::Status Query(const std::string& sql, const Values& parameters, TakeRow take) override;
  // False once the database has closed the connection, or inside a transaction.
  bool IsUsable();

 private:
  using Result = std::unique_ptr<pg_result, void (*)(pg_result*)>;

  // Sends the rest of a statement whose parameters have that size, and waits for its outcome.
  absl::StatusOr<Result> AwaitResult(std::size_t sent_bytes);

  pg_conn* handle_;
  const std::chrono::milliseconds patience_;
  absl::Status silence_;
};

}  // namespace cotail::server
