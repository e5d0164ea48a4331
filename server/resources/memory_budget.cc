#include "server/resources/memory_budget.h"

#include <algorithm>
#include <utility>

namespace cotail::server {

Reservation::Reservation(Reservation&& other) noexcept { *this = std::move(other); }

Reservation& Reservation::operator=(Reservation&& other) noexcept {
  const Reservation earlier(budget_, tenant_, use_, bytes_);
  budget_ = std::exchange(other.budget_, nullptr);
  tenant_ = other.tenant_;
  use_ = other.use_;
  bytes_ = std::exchange(other.bytes_, 0);
  return *this;
}

Reservation::~Reservation() {
  if (budget_ == nullptr) return;
  const std::lock_guard lock(budget_->mutex_);
  for (MemoryAccount* account : {&budget_->used_, tenant_}) (*account)[use_] -= bytes_;
}

Reservation Reservation::SplitForCache(std::size_t bytes) {
  if (budget_ == nullptr) return {};
  const std::size_t moved = std::min(bytes, bytes_);
  bytes_ -= moved;
  const std::lock_guard lock(budget_->mutex_);
  for (MemoryAccount* account : {&budget_->used_, tenant_}) {
    (*account)[use_] -= moved;
    (*account)[MemoryUse::kCache] += bytes;
  }
  return {budget_, tenant_, MemoryUse::kCache, bytes};
}

std::optional<Reservation> MemoryBudget::Reserve(MemoryUse use, std::size_t bytes,
                                                 const std::string& tenant) {
  using enum MemoryUse;
  if (bytes > options_.bytes) return std::nullopt;
  const std::size_t wanted = bytes + (use == kJobs ? options_.kept_from_jobs : 0);
  while (true) {
    const std::size_t store = options_.store_bytes();
    std::unique_lock lock(mutex_);
    const std::size_t needed = store + used_[kJobs] + used_[kRequests] + wanted;
    if (needed > options_.bytes) return std::nullopt;
    MemoryAccount& own = tenants_[tenant];
    MemoryAccount uncached = own;
    uncached[kCache] = 0;
    if (OverShare(uncached, use, bytes, options_.bytes - store) > 0) return std::nullopt;

    const std::size_t over_share = OverShare(own, use, bytes, options_.bytes - store);
    const std::size_t with_cache = needed + used_[kCache];
    if (over_share == 0 && with_cache <= options_.bytes) {
      used_[use] += bytes;
      own[use] += bytes;
      lock.unlock();
      return Reservation(this, &own, use, bytes);
    }
    lock.unlock();
    const bool freed = over_share > 0 ? options_.evict(over_share, &tenant)
                                      : options_.evict(with_cache - options_.bytes, nullptr);
    if (!freed) return std::nullopt;
  }
}

// Requests cannot wait, so they have a share of their own: of what all jobs leave.
std::size_t MemoryBudget::OverShare(const MemoryAccount& own, MemoryUse use, std::size_t wanted,
                                    std::size_t room) const {
  using enum MemoryUse;
  if (!shares_.limited()) return 0;
  const std::size_t held = own[use] + (use == kJobs ? own[kCache] : 0);
  const std::size_t all = used_[kJobs] + used_[kRequests] + own[kCache];
  return held + wanted - std::min(held + wanted, shares_.Of(room, all - held));
}

std::size_t MemoryBudget::used(MemoryUse use) const {
  const std::lock_guard lock(mutex_);
  return used_[use];
}

bool MemoryBudget::HoldsForJobs(const std::string& tenant) const {
  const std::lock_guard lock(mutex_);
  const auto found = tenants_.find(tenant);
  return found != tenants_.end() && found->second[MemoryUse::kJobs] > 0;
}

std::size_t MemoryBudget::room_for_a_job() const {
  const std::size_t store = options_.store_bytes();
  return std::min(shares_.Of(options_.bytes, store),
                  options_.bytes - std::min(options_.bytes, store + options_.kept_from_jobs));
}

}  // namespace cotail::server
