// Room on a disk for what does not fit in memory.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>

#include "cotail/core/scratch.h"
#include "server/resources/memory_budget.h"

namespace cotail::server {

// At least `bytes`, as a flag takes it.
std::string SizeForFlag(std::size_t bytes);
// A total of which one tenant may have `share`.
std::size_t TotalFor(std::size_t share, const Shares& shares);

// Arrays lie in mapped files that have no name, so nothing is left of them however the process
// ends. Their pages are taken out of the process whenever too many are in it, and the kernel then
// keeps or writes them as it sees fit. Thread-safe. It must outlive all that it has opened.
class ScratchSpace {
 public:
  // The settings are those of Limits.
  ScratchSpace(const std::string& folder, std::optional<std::size_t> limit, const Shares& shares,
               std::size_t memory_bytes = 0);

  // What to reserve for arrays of that many bytes.
  static std::size_t WithWaste(std::size_t bytes);

  // Why a job could not have that many bytes even if it were alone, with the remedy.
  std::optional<std::string> Obstacle(std::size_t bytes) const;
  // Unset while others hold too much.
  std::optional<Reservation> Reserve(const std::string& tenant, std::size_t bytes);
  // It takes from `reserved`, and then from the tenant's share of the limit. `resident_bytes` of
  // memory are set aside for its pages. Where there is no room, allocating throws a status that
  // CatchErrors returns.
  std::shared_ptr<core::Scratch> Open(const std::string& tenant, Reservation reserved = {},
                                      std::size_t resident_bytes = 0);
  // The one for the rows of a store in memory, and how much of it they take.
  std::shared_ptr<core::Scratch> ForSessions();
  std::size_t session_bytes() const;

  // A thread of its own does this too, but on a busy machine that falls behind. It is quick.
  void DropSurplusPages();

  std::size_t limit() const { return limit_; }
  std::size_t used() const { return budget_.used(MemoryUse::kJobs); }

 private:
  class File;
  class Room;

  void Watch(const std::stop_token& stop);

  const std::string folder_;  // Empty if there is none.
  // What `ulimit -v` leaves beside the memory budget.
  const std::size_t mappable_;
  const std::size_t limit_;
  const Shares& shares_;
  MemoryBudget budget_;

  std::atomic<std::chrono::steady_clock::time_point> next_look_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::set<const File*> files_;
  std::size_t resident_bytes_ = 0;
  // The process's resident pages of other files, such as the program itself.
  std::size_t other_bytes_ = 0;
  const std::shared_ptr<Room> sessions_;
  std::once_flag started_;  // With the first file.
  std::jthread watcher_;
};

}  // namespace cotail::server
