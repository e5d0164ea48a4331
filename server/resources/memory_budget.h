// Accounts for memory before it is allocated.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>

namespace cotail::server {

class MemoryBudget;

enum class MemoryUse { kCache, kJobs, kRequests };

// A part of the budget, given back on destruction.
class Reservation {
 public:
  Reservation() = default;
  Reservation(Reservation&& other) noexcept;
  Reservation& operator=(Reservation&& other) noexcept;
  ~Reservation();

  std::size_t bytes() const { return bytes_; }

  // Moves `bytes` to the cache's account, for something that exists by now. What
  // this reservation lacks of them is taken even from a full budget.
  Reservation SplitForCache(std::size_t bytes);

 private:
  friend class MemoryBudget;
  Reservation(MemoryBudget* budget, MemoryUse use, std::size_t bytes)
      : budget_(budget), use_(use), bytes_(bytes) {}

  MemoryBudget* budget_ = nullptr;
  MemoryUse use_ = MemoryUse::kJobs;
  std::size_t bytes_ = 0;
};

// Thread-safe. It must outlive its reservations.
class MemoryBudget {
 public:
  struct Options {
    std::size_t bytes = 0;
    // The part that jobs leave free, so that requests still come in.
    std::size_t kept_from_jobs = 0;
    // What a store holds in memory.
    std::function<std::size_t()> store_bytes = [] { return 0; };
    // Frees about that many bytes of the cache. Returns whether it freed anything.
    std::function<bool(std::size_t)> evict = [](std::size_t) { return false; };
  };

  explicit MemoryBudget(Options options) : options_(std::move(options)) {}

  // Makes room in the cache if that helps. Unset if there is no room.
  std::optional<Reservation> Reserve(MemoryUse use, std::size_t bytes);

  std::size_t used(MemoryUse use) const;
  // The most that a job could reserve with no other at work and the cache empty.
  std::size_t room_for_a_job() const;

 private:
  friend class Reservation;
  std::size_t& account(MemoryUse use) { return used_[static_cast<std::size_t>(use)]; }

  const Options options_;
  mutable std::mutex mutex_;
  std::array<std::size_t, 3> used_{};
};

}  // namespace cotail::server
