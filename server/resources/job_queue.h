// Decides when an analysis may start.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <list>
#include <memory>
#include <mutex>

namespace cotail::server {

// Jobs start in order of arrival, except that large ones leave the last place to
// small ones, and each size has its own room to wait. Thread-safe.
class JobQueue {
 public:
  enum Size { kSmall, kLarge };

  // A place among the running jobs, given up on destruction or reset.
  using Turn = std::shared_ptr<const void>;

  JobQueue(std::size_t most_running, std::size_t most_queued)
      : most_running_(most_running), most_queued_(most_queued) {}

  // Waits until there is a place and `acquire`, which is then called under the
  // queue's lock, has got whatever else the job needs. `waiting` is called about
  // every 10 ms meanwhile. An error from either ends the wait. Others pass a
  // job that is stuck in `waiting`, on a caller who has stopped reading.
  absl::StatusOr<Turn> Enter(Size size, absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                             absl::FunctionRef<absl::Status()> waiting);

  std::size_t running() const;
  std::size_t queued() const;

 private:
  struct Waiter {
    Size size;
    std::chrono::steady_clock::time_point seen;
  };
  using Place = std::list<Waiter>::iterator;

  bool MayStart(Place place) const;
  absl::Status Wait(Place place, std::unique_lock<std::mutex>& lock,
                    absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                    absl::FunctionRef<absl::Status()> waiting);

  const std::size_t most_running_;
  const std::size_t most_queued_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Waiter> queue_;
  std::array<std::size_t, 2> running_{};  // By size.
};

}  // namespace cotail::server
