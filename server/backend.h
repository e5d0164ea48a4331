// What all calls of one service share.
#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <string>
#include <string_view>

#include "server/call.h"
#include "server/jobs/leases.h"
#include "server/limits.h"
#include "server/resources/cache.h"
#include "server/resources/job_queue.h"
#include "server/resources/memory_budget.h"
#include "server/resources/shares.h"
#include "server/resources/storage_quota.h"
#include "server/resources/traffic.h"
#include "server/store/store.h"
#include "server/telemetry/log.h"
#include "server/telemetry/metrics.h"

namespace cotail::server {

class OwnTable;
class ScratchSpace;

// Thread-safe, as is each part.
class Backend {
 public:
  Backend(std::shared_ptr<Store> sessions, const Limits& bounds, Log events);
  ~Backend();

  // For memory that a request needs now: it is granted or refused, and never waits.
  absl::StatusOr<Reservation> ReserveForRequest(const std::string& tenant, std::size_t bytes);
  // The bytes of sessions that MoveSessionsToScratch would take out of memory, at most.
  std::size_t MovableBytes() const;
  absl::Status MoveSessionsToScratch();

  // Deletes expired sessions, stops the jobs of deleted ones and reads the store's totals.
  void CheckStore();
  // Whether the last check passed, and the one under way is not overdue. It never waits.
  bool IsStoreUp() const;

  const Limits limits;
  Shares shares;
  const std::unique_ptr<ScratchSpace> scratch;  // It outlives the store's blocks.
  const std::shared_ptr<Store> store;
  const Log log;
  Metrics metrics;
  Traffic traffic;
  StorageQuota quota;
  JobLeases leases;
  JobQueue jobs;
  MemoryBudget memory;
  Cache cache;
  // Only in the service that the command starts for itself. It is set before any call.
  std::shared_ptr<OwnTable> own_table;

 private:
  Metrics::Gauges ReadGauges() const;
  absl::StatusOr<StorageQuota::Reading> ReadTotals();
  void DeleteExpired();

  // As of the last CheckStore, so that a scrape never waits for the store.
  std::atomic<bool> store_up_ = true;
  std::atomic<std::chrono::steady_clock::time_point> check_due_ =
      std::chrono::steady_clock::time_point::max();
  std::atomic<std::size_t> sessions_ = 0;
  std::atomic<std::size_t> stored_bytes_ = 0;
};

// The key of a session that a request names in `field`, for the caller's tenant.
absl::StatusOr<SessionKey> KeyFor(Call& call, std::string_view field, const std::string& name,
                                  const std::string& uid = "");

}  // namespace cotail::server
