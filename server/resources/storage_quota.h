// Holds each tenant to its part of the store.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "server/resources/shares.h"

namespace cotail::server {

// It reckons from the last reading of the store and what it has admitted since, so a batch that
// fits costs no query. One that does not is refused only after a new reading. Thread-safe.
class StorageQuota {
 public:
  struct Reading {
    std::map<std::string, std::size_t> tenant_bytes;
    // What the store could still take, if that is known.
    std::optional<std::size_t> free_bytes;
    // The parts of `tenant_bytes` that are saved fits, and trimmed or replaced rows.
    std::map<std::string, std::size_t> fit_bytes;
    std::map<std::string, std::size_t> held_bytes;
  };
  using Read = std::function<absl::StatusOr<Reading>()>;
  // Bytes on their way to the store. Keep it until they are there, or have failed.
  using Claim = std::shared_ptr<const void>;

  // Without `most_bytes`, a tenant has its share of what it holds and what is free.
  StorageQuota(std::optional<std::size_t> most_bytes, const Shares& shares, Read read)
      : most_bytes_(most_bytes), shares_(shares), read_(std::move(read)) {}

  // `what` names the bytes in a refusal.
  absl::StatusOr<Claim> Admit(const std::string& tenant, std::size_t bytes,
                              std::string_view what = "batch");
  // Reads the store. Call it every second or so, to learn of other replicas' rows.
  absl::Status Refresh();

 private:
  struct Account {
    // As of the last reading: in all, and the two parts that a Reading names.
    std::size_t stored = 0;
    std::size_t fits = 0;
    std::size_t held = 0;
    // Running totals: of all claims, of those that have ended, and of those that had ended when
    // the last reading began.
    std::size_t claimed = 0;
    std::size_t ended = 0;
    std::size_t read = 0;
  };

  absl::StatusOr<Claim> TryClaim(const std::string& tenant, std::size_t bytes,
                                 std::string_view what);

  const std::optional<std::size_t> most_bytes_;
  const Shares& shares_;
  const Read read_;
  std::mutex mutex_;
  std::map<std::string, Account> accounts_;
  std::optional<std::size_t> free_bytes_;
  std::size_t readings_begun_ = 0;
  std::size_t latest_reading_ = 0;  // The number of the one in force.
};

}  // namespace cotail::server
