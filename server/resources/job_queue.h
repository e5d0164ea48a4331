// Decides when an analysis may start.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/resources/shares.h"

namespace cotail::server {

// Tenants take turns, each within its share of the places and of the room to wait. A tenant's jobs
// start in order of arrival, except that large ones leave the last place to small ones, and each
// size has its own room to wait. Thread-safe.
class JobQueue {
 public:
  enum Size { kSmall, kLarge };

  struct Seat;
  // A place among the running jobs, given up on destruction or reset.
  using Turn = std::shared_ptr<Seat>;
  // Whether a tenant's earlier jobs hold any of what `acquire` asks for.
  using Holds = std::function<bool(const std::string& tenant)>;

  JobQueue(std::size_t most_running, std::size_t most_queued,
           const Shares& shares = Shares::Whole(), Holds holds = nullptr)
      : most_running_(most_running),
        most_queued_(most_queued),
        shares_(shares),
        holds_(std::move(holds)) {}

  // Waits until there is a place and `acquire`, which is then called under the
  // queue's lock, has got whatever else the job needs. `waiting` is called about
  // every 10 ms meanwhile. An error from either ends the wait. Others pass a
  // job that is stuck in `waiting`, on a caller who has stopped reading.
  absl::StatusOr<Turn> Enter(Size size, absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                             absl::FunctionRef<absl::Status()> waiting,
                             const std::string& tenant = "");

  // Makes a small job that has proved long a large one. False if there is no place for that, or
  // another is waiting for it: the job must then give up its turn, and enter again as a large one.
  bool Enlarge(Seat& seat);

  std::size_t running() const;
  std::size_t queued() const;

 private:
  // Whose jobs hold what a tenant's next one could not acquire.
  enum class Obstacle { kNone, kOwnJobs, kOthersJobs };

  struct Tenant {
    std::string name;
    std::array<std::size_t, 2> running{};  // By size.
    std::size_t last_turn = 0;
    Obstacle obstacle = Obstacle::kNone;
  };
  struct Waiter {
    Size size;
    Tenant* tenant;
    std::chrono::steady_clock::time_point seen;
  };
  using Place = std::list<Waiter>::iterator;

  bool IsWithinShare(const Waiter& waiter) const;
  bool MayStart(Place place) const;
  absl::Status CheckRoomToWait(Place place) const;
  absl::Status Wait(Place place, std::unique_lock<std::mutex>& lock,
                    absl::FunctionRef<absl::StatusOr<bool>()> acquire,
                    absl::FunctionRef<absl::Status()> waiting);

  const std::size_t most_running_;
  const std::size_t most_queued_;
  const Shares& shares_;
  const Holds holds_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Waiter> queue_;
  std::map<std::string, Tenant> tenants_;
  std::size_t turns_ = 0;
  std::array<std::size_t, 2> running_{};  // By size.
};

}  // namespace cotail::server
