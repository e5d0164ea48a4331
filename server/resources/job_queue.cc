#include "server/resources/job_queue.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <tuple>

#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

struct JobQueue::Seat {
  Size size;
  Tenant* tenant;
};

absl::StatusOr<JobQueue::Turn> JobQueue::Enter(Size size,
                                               absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                                               absl::FunctionRef<absl::Status()> waiting,
                                               const std::string& tenant) {
  std::unique_lock lock(mutex_);
  Tenant& owner = tenants_.try_emplace(tenant, Tenant{tenant}).first->second;
  const auto place = queue_.insert(queue_.end(), {size, &owner});
  absl::Status status = CatchErrors([&] { return Wait(place, lock, acquire, waiting); });
  if (!lock) lock.lock();
  queue_.erase(place);
  owner.obstacle = Obstacle::kNone;
  changed_.notify_all();
  if (!status.ok()) return status;
  ++running_[size];
  ++owner.running[size];
  owner.last_turn = ++turns_;
  lock.unlock();
  return Turn(new Seat{size, &owner}, [this](const Seat* left) {
    const std::unique_ptr<const Seat> seat(left);
    const std::lock_guard leaving(mutex_);
    --running_[seat->size];
    --seat->tenant->running[seat->size];
    changed_.notify_all();
  });
}

bool JobQueue::Enlarge(Seat& seat) {
  const std::lock_guard lock(mutex_);
  const bool has_place =
      running_[kLarge] + 1 < most_running_ && IsWithinShare({kLarge, seat.tenant});
  const bool is_awaited = std::ranges::any_of(
      queue_, [&](const Waiter& other) { return other.size == kLarge && IsWithinShare(other); });
  if (most_running_ > 1 && (!has_place || is_awaited)) return false;
  for (auto* running : {&running_, &seat.tenant->running}) {
    --(*running)[seat.size];
    ++(*running)[kLarge];
  }
  seat.size = kLarge;
  changed_.notify_all();
  return true;
}

absl::Status JobQueue::Wait(Place place, std::unique_lock<std::mutex>& lock,
                            absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                            absl::FunctionRef<absl::Status()> waiting) {
  while (true) {
    place->seen = std::chrono::steady_clock::now();
    if (MayStart(place)) {
      const absl::StatusOr<bool> acquired = acquire();
      if (!acquired.ok() || *acquired) return acquired.status();
      const bool own = holds_ && holds_(place->tenant->name);
      place->tenant->obstacle = own ? Obstacle::kOwnJobs : Obstacle::kOthersJobs;
    }
    COTAIL_RETURN_IF_ERROR(CheckRoomToWait(place));
    changed_.wait_for(lock, std::chrono::milliseconds(10));
    lock.unlock();
    if (absl::Status status = waiting(); !status.ok()) return status;
    lock.lock();
  }
}

absl::Status JobQueue::CheckRoomToWait(Place place) const {
  std::size_t own = 0;
  std::size_t others = 0;
  for (auto other = queue_.begin(); other != place; ++other) {
    if (other->size == place->size) ++(other->tenant == place->tenant ? own : others);
  }
  if (own < shares_.Of(most_queued_, others)) return absl::OkStatus();
  return Refuse(
      Refusal::kQueue,
      fmt::format("the server is busy and {} is full (--max-running-jobs {}, "
                  "--max-queued-jobs {}); try again later",
                  own + others < most_queued_ ? "the tenant's allowance of its queue" : "its queue",
                  most_running_, most_queued_));
}

bool JobQueue::IsWithinShare(const Waiter& waiter) const {
  const std::size_t own = waiter.tenant->running[waiter.size];
  if (own == 0) return true;
  if (waiter.size == kLarge) return own < shares_.Of(most_running_ - 1, running_[kLarge] - own);
  return own < shares_.Of(most_running_, running_[kSmall] + running_[kLarge] - own);
}

bool JobQueue::MayStart(Place place) const {
  if (running_[kSmall] + running_[kLarge] >= most_running_ || !IsWithinShare(*place)) return false;
  const Tenant& own = *place->tenant;
  std::array<bool, 2> ahead{};  // By size.
  bool earlier = true;
  for (const Waiter& other : queue_) {
    earlier &= &other != &*place;
    if (other.seen <= place->seen - std::chrono::seconds(1)) continue;
    const Tenant& rival = *other.tenant;
    if (&rival == &own) {
      ahead[other.size] |= earlier;
    } else if (std::tie(rival.last_turn, rival.name) < std::tie(own.last_turn, own.name) &&
               rival.obstacle != Obstacle::kOwnJobs && IsWithinShare(other)) {
      // A small job that waits for memory may wait for as long as a large one.
      ahead[rival.obstacle == Obstacle::kNone ? other.size : kLarge] = true;
    }
  }
  const bool first = !ahead[kSmall] && !ahead[kLarge];
  if (most_running_ == 1) return first;
  if (place->size == kLarge) return first && running_[kLarge] + 1 < most_running_;
  // One small job at a time may pass large ones, so that neither size starves.
  return first || (!ahead[kSmall] && running_[kSmall] == 0);
}

std::size_t JobQueue::running() const {
  const std::lock_guard lock(mutex_);
  return running_[kSmall] + running_[kLarge];
}

std::size_t JobQueue::queued() const {
  const std::lock_guard lock(mutex_);
  return queue_.size();
}

}  // namespace cotail::server
