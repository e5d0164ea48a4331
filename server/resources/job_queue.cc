#include "server/resources/job_queue.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "server/status/errors.h"

namespace cotail::server {

absl::StatusOr<JobQueue::Turn> JobQueue::Enter(Size size,
                                               absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                                               absl::FunctionRef<absl::Status()> waiting) {
  std::unique_lock lock(mutex_);
  const auto place = queue_.insert(queue_.end(), {size});
  const absl::Status status = CatchErrors([&] { return Wait(place, lock, acquire, waiting); });
  if (!lock) lock.lock();
  queue_.erase(place);
  changed_.notify_all();
  if (!status.ok()) return status;
  ++running_[size];
  lock.unlock();
  return Turn(this, [this, size](const void*) {
    const std::lock_guard leaving(mutex_);
    --running_[size];
    changed_.notify_all();
  });
}

absl::Status JobQueue::Wait(Place place, std::unique_lock<std::mutex>& lock,
                            absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                            absl::FunctionRef<absl::Status()> waiting) {
  while (true) {
    place->seen = std::chrono::steady_clock::now();
    if (MayStart(place)) {
      const absl::StatusOr<bool> acquired = acquire();
      if (!acquired.ok() || *acquired) return acquired.status();
    }
    const std::size_t ahead = std::ranges::count(queue_.begin(), place, place->size, &Waiter::size);
    if (ahead >= most_queued_) {
      return Refuse(Refusal::kQueue,
                    fmt::format("the server is busy and its queue is full (--max-running-jobs {}, "
                                "--max-queued-jobs {}); try again later",
                                most_running_, most_queued_));
    }
    changed_.wait_for(lock, std::chrono::milliseconds(10));
    lock.unlock();
    if (absl::Status status = waiting(); !status.ok()) return status;
    lock.lock();
  }
}

bool JobQueue::MayStart(Place place) const {
  if (running_[kSmall] + running_[kLarge] >= most_running_) return false;
  std::array<bool, 2> ahead{};  // By size.
  for (auto other = queue_.begin(); other != place; ++other) {
    ahead[other->size] |= other->seen > place->seen - std::chrono::seconds(1);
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
