#include "server/resources/memory_budget.h"

#include <algorithm>
#include <utility>

namespace cotail::server {

Reservation::Reservation(Reservation&& other) noexcept { *this = std::move(other); }

Reservation& Reservation::operator=(Reservation&& other) noexcept {
  const Reservation earlier(budget_, use_, bytes_);
  budget_ = std::exchange(other.budget_, nullptr);
  use_ = other.use_;
  bytes_ = std::exchange(other.bytes_, 0);
  return *this;
}

Reservation::~Reservation() {
  if (budget_ == nullptr) return;
  const std::lock_guard lock(budget_->mutex_);
  budget_->account(use_) -= bytes_;
}

Reservation Reservation::SplitForCache(std::size_t bytes) {
  if (budget_ == nullptr) return {};
  const std::size_t moved = std::min(bytes, bytes_);
  bytes_ -= moved;
  const std::lock_guard lock(budget_->mutex_);
  budget_->account(use_) -= moved;
  budget_->account(MemoryUse::kCache) += bytes;
  return {budget_, MemoryUse::kCache, bytes};
}

std::optional<Reservation> MemoryBudget::Reserve(MemoryUse use, std::size_t bytes) {
  if (bytes > options_.bytes) return std::nullopt;
  const std::size_t wanted = bytes + (use == MemoryUse::kJobs ? options_.kept_from_jobs : 0);
  while (true) {
    const std::size_t store = options_.store_bytes();
    std::unique_lock lock(mutex_);
    const std::size_t needed =
        store + account(MemoryUse::kJobs) + account(MemoryUse::kRequests) + wanted;
    if (needed > options_.bytes) return std::nullopt;
    const std::size_t with_cache = needed + account(MemoryUse::kCache);
    if (with_cache <= options_.bytes) {
      account(use) += bytes;
      lock.unlock();
      return Reservation(this, use, bytes);
    }
    lock.unlock();
    if (!options_.evict(with_cache - options_.bytes)) return std::nullopt;
  }
}

std::size_t MemoryBudget::used(MemoryUse use) const {
  const std::lock_guard lock(mutex_);
  return used_[static_cast<std::size_t>(use)];
}

std::size_t MemoryBudget::room_for_a_job() const {
  return options_.bytes -
         std::min(options_.bytes, options_.store_bytes() + options_.kept_from_jobs);
}

}  // namespace cotail::server
