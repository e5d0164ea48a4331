// The little that the SQL store needs of a database.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "server/store/store.h"

namespace cotail::server {

// Every value is a 64-bit integer or bytes, so that names compare alike everywhere.
class Value {
 public:
  // NOLINTBEGIN(google-explicit-constructor): records are written as lists of plain values.
  Value(std::int64_t number) : value_(number) {}
  Value(std::size_t number) : value_(static_cast<std::int64_t>(number)) {}
  Value(std::string_view bytes) : value_(bytes) {}
  Value(const std::string& bytes) : value_(std::in_place_index<1>, bytes) {}
  // NOLINTEND(google-explicit-constructor)

  bool is_number() const { return value_.index() == 0; }
  // A value of the other kind, which only damage gives, reads as 0 or as empty.
  std::int64_t number() const { return is_number() ? std::get<0>(value_) : 0; }
  std::size_t count() const { return static_cast<std::size_t>(number()); }
  std::string_view bytes() const { return is_number() ? std::string_view() : std::get<1>(value_); }
  std::string text() const { return std::string(bytes()); }

 private:
  std::variant<std::int64_t, std::string_view> value_;
};

using Values = std::vector<Value>;

class Connection {
 public:
  // The row's bytes last until it returns. It must not use the connection.
  using TakeRow = absl::FunctionRef<absl::Status(const Values& row)>;

  virtual ~Connection() = default;

  // Runs one statement, whose parameters are $1, $2 and so on.
  virtual absl::Status Query(const std::string& sql, const Values& parameters, TakeRow take) = 0;

  absl::Status Run(const std::string& sql, const Values& parameters = {}) {
    return Query(sql, parameters, [](const Values&) { return absl::OkStatus(); });
  }
  // The first value of the last row, or 0 if there is no row.
  absl::StatusOr<std::size_t> Count(const std::string& sql, const Values& parameters = {}) {
    std::size_t count = 0;
    absl::Status status = Query(sql, parameters, [&](const Values& row) {
      count = row[0].count();
      return absl::OkStatus();
    });
    if (!status.ok()) return status;
    return count;
  }
};

// Thread-safe.
class Database {
 public:
  using Work = absl::FunctionRef<absl::Status(Connection&)>;

  virtual ~Database() = default;

  // Called once, first. Creates or upgrades the tables, and returns the format that it found, which
  // for a new store is the present one.
  virtual absl::StatusOr<std::int64_t> Prepare() = 0;

  // Each statement sees all that was committed before it.
  virtual absl::Status Read(Work work) = 0;
  // One transaction, which is on disk if this returns OK.
  virtual absl::Status Write(Work work) = 0;
  // Gives some free space back to the file system, and returns whether there is more.
  virtual absl::StatusOr<bool> Shrink() = 0;
  // UNAVAILABLE unless a write could be committed now, room aside. Returns the disk's free bytes,
  // where they can be known.
  virtual absl::StatusOr<std::optional<std::size_t>> Probe() = 0;

  // Ends a SELECT whose rows other writers must wait for.
  virtual std::string_view row_lock() const = 0;
  // Makes other transactions that call this wait for the current one.
  virtual absl::Status LockCatalog(Connection& connection) = 0;
};

absl::StatusOr<std::unique_ptr<Store>> OpenSqlStore(std::unique_ptr<Database> database,
                                                    StoreClock clock);

}  // namespace cotail::server
