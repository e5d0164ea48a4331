#include "server/backend.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "api/status_macros.h"
#include "server/status/errors.h"
#include "server/wire/names.h"

namespace cotail::server {

Backend::Backend(std::shared_ptr<Store> sessions, const Limits& bounds, Log events)
    : store(std::move(sessions)),
      limits(bounds),
      log(std::move(events)),
      metrics([this] { return ReadGauges(); }),
      traffic(limits.streams),
      jobs(limits.running_jobs, limits.queued_jobs),
      memory({.bytes = limits.memory_bytes,
              .kept_from_jobs = std::min(limits.memory_bytes / 8, std::size_t{64} << 20U),
              .store_bytes = [this] { return store->MemoryBytes(); },
              .evict =
                  [this](std::size_t bytes) {
                    const std::size_t evicted = cache.Evict(bytes);
                    metrics.Add(Metrics::Count::kCacheEvictions, evicted);
                    return evicted > 0;
                  }}) {}

absl::StatusOr<Reservation> Backend::ReserveForRequest(std::size_t bytes) {
  if (auto reservation = memory.Reserve(MemoryUse::kRequests, bytes))
    return *std::move(reservation);
  const std::size_t held = store->MemoryBytes();
  return Refuse(Refusal::kMemory,
                fmt::format("the request needs {} of memory, more than is free of the server's {} "
                            "(--memory-budget){}",
                            DescribeBytes(bytes), DescribeBytes(limits.memory_bytes),
                            held == 0 ? "" : "; sessions hold " + DescribeBytes(held)));
}

bool Backend::CheckStore() {
  if (const auto expired = store->DeleteExpired(); !expired.ok()) {
    metrics.Add(Metrics::Count::kStoreErrors);
  } else if (!expired->empty()) {
    cache.DropUids({expired->begin(), expired->end()});
    metrics.Add(Metrics::Count::kExpiredSessions, expired->size());
    log.Write(Log::Level::kInfo, "sessions expired", {{"count", 1.0 * expired->size()}});
  }
  const absl::StatusOr<StoreTotals> totals = store->GetTotals();
  const bool changed = store_up_.exchange(totals.ok()) != totals.ok();
  if (totals.ok()) {
    sessions_ = totals->sessions;
    stored_bytes_ = totals->bytes;
    if (changed) log.Write(Log::Level::kInfo, "the store is back");
  } else if (changed) {
    log.Write(Log::Level::kError, "the store is down", {{"error", MessageOf(totals.status())}});
  }
  return totals.ok();
}

Metrics::Gauges Backend::ReadGauges() const {
  return {.open_streams = traffic.streams(),
          .running_jobs = jobs.running(),
          .queued_jobs = jobs.queued(),
          .sessions = sessions_,
          .stored_bytes = stored_bytes_,
          .store_up = store_up_,
          .budget_bytes = limits.memory_bytes,
          .store_memory_bytes = store->MemoryBytes(),
          .cache_memory_bytes = memory.used(MemoryUse::kCache),
          .work_memory_bytes = memory.used(MemoryUse::kJobs) + memory.used(MemoryUse::kRequests)};
}

absl::StatusOr<SessionKey> KeyFor(Call& call, std::string_view field, const std::string& name,
                                  const std::string& uid) {
  COTAIL_RETURN_IF_ERROR(CheckName(field, name));
  call.NoteSession(name);
  return SessionKey{call.tenant(), name, uid};
}

}  // namespace cotail::server
