// Real stores of each kind, in places that the tests own.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "server/store/sql/database.h"
#include "server/store/store.h"

namespace cotail::server {

MATCHER_P2(FailsWith, code, text, "") {
  const absl::Status status = [&] {
    if constexpr (std::is_same_v<std::decay_t<decltype(arg)>, absl::Status>) {
      return arg;
    } else {
      return arg.status();
    }
  }();
  *result_listener << status;
  return status.code() == code && status.message().find(text) != std::string::npos;
}

inline constexpr auto kAnyAmount = [](const auto&...) { return absl::OkStatus(); };

// Removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// One PostgreSQL for the whole test program, on a free port of loopback.
class TestPostgres {
 public:
  static TestPostgres& Get();
  ~TestPostgres();

  // The URL of a new, empty schema.
  std::string NewUrl();
  void Start();
  void Crash();

 private:
  TestPostgres();
  bool Run(const std::string& program, const std::string& arguments) const;

  TemporaryFolder folder_;
  int port_;
  int schemas_ = 0;
};

// Where one store lives.
class Backend {
 public:
  // "memory", "sqlite" or "postgres".
  explicit Backend(std::string kind);

  absl::StatusOr<std::unique_ptr<Store>> Open(StoreClock clock = absl::Now) const;
  // To a durable store's database.
  std::unique_ptr<Connection> Connect() const;
  // Changes a durable store behind its back. X'…' is a literal of bytes.
  void Tamper(const std::string& sql) const;
  const std::filesystem::path& folder() const { return folder_.path(); }

 private:
  std::string kind_;
  TemporaryFolder folder_;
  std::string url_;
};

// Rows `first` onwards of a table of two columns whose row i is (i, -i), labelled i if asked.
SharedBlock NumberedRows(std::size_t first, std::size_t count, bool labelled = false);

// Store::AppendAll for one request.
inline absl::StatusOr<AppendReceipt> Append(Store& store, const SessionKey& key,
                                            const AppendRequest& request, Store::AdmitSize admit) {
  const AppendOutcome outcome = store.AppendAll(key, {&request, 1}, admit);
  if (!outcome.status.ok()) return outcome.status;
  return outcome.receipts[0];
}

// The first cell of each row in the range, checked against the rest of the row.
absl::StatusOr<std::vector<double>> ReadNumbers(Store& store, const SessionKey& key,
                                                std::size_t begin, std::size_t end);

}  // namespace cotail::server
