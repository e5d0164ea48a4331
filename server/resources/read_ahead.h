// Fetches items on a thread of its own while the last ones are worked on.
#pragma once

#include <absl/status/statusor.h>

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "server/status/errors.h"

namespace cotail::server {

// For one taker. `Item` has a `weight()`.
template <typename Item>
class ReadAhead {
 public:
  // Waits for the next item. Unset after the last.
  using Fetch = std::function<absl::StatusOr<std::optional<Item>>()>;

  // Another item is fetched if the taker waits for it, or if one as heavy as the
  // last would keep those at hand within `allowance()`.
  ReadAhead(Fetch fetch, std::function<std::size_t()> allowance)
      : fetch_(std::move(fetch)), allowance_(std::move(allowance)), thread_([this] { Run(); }) {}

  // Waits for a fetch that is under way.
  ~ReadAhead() {
    Change([&] { stopped_ = true; });
    thread_.join();
  }

  // Waits for an item, and takes all that are at hand. A failure, or an empty list
  // at the end, comes only once the items before it are taken.
  absl::StatusOr<std::vector<Item>> Take() {
    std::unique_lock lock(mutex_);
    wanted_ = true;
    changed_.notify_all();
    changed_.wait(lock, [&] { return !items_.empty() || end_; });
    wanted_ = false;
    weight_ = 0;
    changed_.notify_all();
    if (items_.empty() && !end_->ok()) return *end_;
    return std::exchange(items_, {});
  }

 private:
  template <typename Work>
  void Change(Work work) {
    const std::lock_guard lock(mutex_);
    work();
    changed_.notify_all();
  }

  bool WaitForRoom(std::size_t weight) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] {
      return stopped_ || (wanted_ && items_.empty()) || weight_ + weight <= allowance_();
    });
    return !stopped_;
  }

  void Run() {
    const absl::Status status = CatchErrors([&] {
      for (std::size_t last = 0; WaitForRoom(last);) {
        absl::StatusOr<std::optional<Item>> next = fetch_();
        if (!next.ok() || !next->has_value()) return next.status();
        last = (*next)->weight();
        Change([&] {
          items_.push_back(**std::move(next));
          weight_ += last;
        });
      }
      return absl::OkStatus();
    });
    Change([&] { end_ = status; });
  }

  const Fetch fetch_;
  const std::function<std::size_t()> allowance_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Item> items_;
  std::size_t weight_ = 0;
  bool wanted_ = false;
  bool stopped_ = false;
  std::optional<absl::Status> end_;
  std::thread thread_;
};

}  // namespace cotail::server
