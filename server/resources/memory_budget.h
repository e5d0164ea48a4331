// Accounts for memory before it is allocated.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "server/resources/shares.h"

namespace cotail::server {

class MemoryBudget;

enum class MemoryUse { kCache, kJobs, kRequests };

// Bytes, by use.
class MemoryAccount {
 public:
  std::size_t& operator[](MemoryUse use) { return bytes_[static_cast<std::size_t>(use)]; }
  std::size_t operator[](MemoryUse use) const { return bytes_[static_cast<std::size_t>(use)]; }

 private:
  std::array<std::size_t, 3> bytes_{};
};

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
  Reservation(MemoryBudget* budget, MemoryAccount* tenant, MemoryUse use, std::size_t bytes)
      : budget_(budget), tenant_(tenant), use_(use), bytes_(bytes) {}

  MemoryBudget* budget_ = nullptr;
  MemoryAccount* tenant_ = nullptr;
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
    // Frees about that many bytes of the cache, or of one tenant's part of it. Returns whether it
    // freed anything.
    std::function<bool(std::size_t, const std::string* tenant)> evict = [](auto...) {
      return false;
    };
  };

  explicit MemoryBudget(Options options, const Shares& shares = Shares::Whole())
      : options_(std::move(options)), shares_(shares) {}

  // Makes room in the cache if that helps. Unset if there is no room, or none in the tenant's
  // share. What a tenant has in the cache counts as its own, since its calls can hold on to it.
  std::optional<Reservation> Reserve(MemoryUse use, std::size_t bytes,
                                     const std::string& tenant = "");

  std::size_t used(MemoryUse use) const;
  bool HoldsForJobs(const std::string& tenant) const;
  // The most that a job could reserve with no other at work and the cache empty.
  std::size_t room_for_a_job() const;

 private:
  friend class Reservation;

  // By how much `wanted` more would exceed a tenant's share of `room`.
  std::size_t OverShare(const MemoryAccount& own, MemoryUse use, std::size_t wanted,
                        std::size_t room) const;

  const Options options_;
  const Shares& shares_;
  mutable std::mutex mutex_;
  MemoryAccount used_;
  std::map<std::string, MemoryAccount> tenants_;
};

}  // namespace cotail::server
