#include "server/backend.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/jobs/own_table.h"
#include "server/resources/scratch.h"
#include "server/status/errors.h"
#include "server/wire/names.h"

namespace cotail::server {
namespace {

std::size_t BytesOfSessions(const Backend& backend) {
  return backend.store->MemoryBytes() + (backend.own_table ? backend.own_table->MemoryBytes() : 0);
}

}  // namespace

Backend::Backend(std::shared_ptr<Store> sessions, const Limits& bounds, Log events)
    : limits(bounds),
      shares(limits.tenant_percent),
      scratch(std::make_unique<ScratchSpace>(limits.scratch_dir, limits.scratch_bytes, shares,
                                             limits.memory_bytes)),
      store(std::move(sessions)),
      log(std::move(events)),
      metrics([this] { return ReadGauges(); }),
      traffic(limits.streams, shares),
      quota(limits.tenant_bytes, shares, [this] { return ReadTotals(); }),
      jobs(limits.running_jobs, limits.queued_jobs, shares,
           [this](const std::string& tenant) { return memory.HoldsForJobs(tenant); }),
      memory({.bytes = limits.memory_bytes,
              .kept_from_jobs = std::min(limits.memory_bytes / 8, std::size_t{64} << 20U),
              .store_bytes = [this] { return BytesOfSessions(*this); },
              .evict =
                  [this](std::size_t bytes, const std::string* tenant) {
                    const std::size_t evicted = cache.Evict(bytes, tenant);
                    metrics.Add(Metrics::Count::kCacheEvictions, evicted);
                    return evicted > 0;
                  }},
             shares) {}

Backend::~Backend() = default;

absl::StatusOr<Reservation> Backend::ReserveForRequest(const std::string& tenant,
                                                       std::size_t bytes) {
  // Ranks take half as much as their rows, so no more than this could be analysed in memory.
  const bool is_crowded = MovableBytes() > limits.memory_bytes / 3 * 2;
  absl::Status moved = is_crowded ? MoveSessionsToScratch() : absl::OkStatus();
  std::optional<Reservation> reservation = memory.Reserve(MemoryUse::kRequests, bytes, tenant);
  if (!reservation && !is_crowded && MovableBytes() > 0) {
    moved = MoveSessionsToScratch();
    reservation = memory.Reserve(MemoryUse::kRequests, bytes, tenant);
  }
  if (reservation) return *std::move(reservation);
  COTAIL_RETURN_IF_ERROR(moved);
  const std::size_t held = BytesOfSessions(*this);
  return Refuse(Refusal::kMemory,
                fmt::format("the request needs {} of memory, more than is free{} in a budget of {} "
                            "(--memory-budget){}",
                            DescribeBytes(bytes), shares.limited() ? " for the tenant" : "",
                            DescribeBytes(limits.memory_bytes),
                            held == 0 ? "" : "; sessions hold " + DescribeBytes(held)));
}

std::size_t Backend::MovableBytes() const {
  return limits.sessions_use_scratch && scratch->limit() > 0 ? BytesOfSessions(*this) : 0;
}

absl::Status Backend::MoveSessionsToScratch() {
  // The cache holds on to the blocks, and its ranks to its rows.
  cache.Evict(SIZE_MAX);
  cache.Evict(SIZE_MAX);
  const absl::Cleanup trim = [] { malloc_trim(0); };
  return CatchErrors([&] {
    store->MoveBlocks(scratch->ForSessions());
    return own_table ? own_table->MoveToScratch() : absl::OkStatus();
  });
}

void Backend::DeleteExpired() {
  if (const auto expired = store->DeleteExpired(); !expired.ok()) {
    metrics.Add(Metrics::Count::kStoreErrors);
  } else if (!expired->empty()) {
    cache.DropUids({expired->begin(), expired->end()});
    metrics.Add(Metrics::Count::kExpiredSessions, expired->size());
    log.Write(Log::Level::kInfo, "sessions expired", {{"count", 1.0 * expired->size()}});
  }
}

absl::StatusOr<StorageQuota::Reading> Backend::ReadTotals() {
  COTAIL_ASSIGN_OR_RETURN(StoreTotals totals, store->GetTotals());
  sessions_ = totals.sessions;
  stored_bytes_ = totals.bytes;
  if (!store->IsDurable()) {
    totals.free_bytes = limits.memory_bytes - std::min(limits.memory_bytes, store->MemoryBytes());
  }
  return StorageQuota::Reading{std::move(totals.tenant_bytes), totals.free_bytes,
                               std::move(totals.tenant_fit_bytes),
                               std::move(totals.tenant_held_bytes)};
}

void Backend::CheckStore() {
  using Clock = std::chrono::steady_clock;
  const std::chrono::duration<double> allowed(limits.store_seconds);
  check_due_ = Clock::now() + std::chrono::ceil<Clock::duration>(allowed);
  const absl::Cleanup done = [this] { check_due_ = Clock::time_point::max(); };
  DeleteExpired();
  leases.Review(*store);
  const absl::Status status = quota.Refresh();
  if (store_up_.exchange(status.ok()) == status.ok()) return;
  log.Write(status.ok() ? Log::Level::kInfo : Log::Level::kError,
            status.ok() ? "the store is back" : "the store is down",
            {{"error", MessageOf(status)}});
}

bool Backend::IsStoreUp() const {
  return store_up_ && std::chrono::steady_clock::now() < check_due_.load();
}

Metrics::Gauges Backend::ReadGauges() const {
  return {.open_streams = traffic.streams(),
          .running_jobs = jobs.running(),
          .queued_jobs = jobs.queued(),
          .sessions = sessions_,
          .stored_bytes = stored_bytes_,
          .store_up = IsStoreUp(),
          .budget_bytes = limits.memory_bytes,
          .store_memory_bytes = store->MemoryBytes(),
          .cache_memory_bytes = memory.used(MemoryUse::kCache),
          .work_memory_bytes = memory.used(MemoryUse::kJobs) + memory.used(MemoryUse::kRequests),
          .scratch_bytes = scratch->used(),
          .scratch_limit_bytes = scratch->limit()};
}

absl::StatusOr<SessionKey> KeyFor(Call& call, std::string_view field, const std::string& name,
                                  const std::string& uid) {
  COTAIL_RETURN_IF_ERROR(CheckName(field, name));
  call.NoteSession(name);
  return SessionKey{call.tenant(), name, uid};
}

}  // namespace cotail::server
