// Keeps what was read or computed from sessions, for as long as memory allows.
#pragma once

#include <chrono>
#include <compare>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "server/resources/memory_budget.h"

namespace cotail::server {

// Each kind is always kept as the same type.
enum class CacheKind { kRows, kRanks, kScorer };

struct CacheKey {
  CacheKind kind = CacheKind::kRows;
  // The session's rows that the item follows from, as they stood at `revision`.
  std::size_t begin = 0;
  std::size_t end = 0;
  // Whatever else it follows from.
  std::string detail;
  std::int64_t revision = 0;
  std::size_t width = 0;

  std::strong_ordering operator<=>(const CacheKey&) const = default;
};

// The items of one session. An item stays, and stays in the budget, while anyone
// holds it. Thread-safe.
class SessionCache {
 public:
  using Item = std::shared_ptr<const void>;

  Item Find(const CacheKey& key);
  // The items that share a row with `like`, and all else of its key, in order of key.
  std::vector<Item> FindOverlapping(const CacheKey& like);
  // Whoever holds such an item may go on using it.
  void DropIf(const std::function<bool(const CacheKey&)>& is_stale);
  // Returns `item` tied to `memory`. Only the few latest kRanks are kept, since
  // a growing session seldom has a snapshot asked for again.
  Item Insert(const CacheKey& key, Item item, Reservation memory);

  // Waits until no one else holds a claim on `key`, so that one caller computes
  // what several want. `waiting` is called meanwhile, and may throw.
  std::shared_ptr<const void> Claim(const CacheKey& key, const std::function<void()>& waiting);

 private:
  friend class Cache;
  using Clock = std::chrono::steady_clock;
  struct Entry {
    Item item;
    std::size_t bytes = 0;
    Clock::time_point used;
  };

  std::mutex mutex_;
  std::condition_variable released_;
  std::map<CacheKey, Entry> entries_;
  std::set<CacheKey> claims_;
};

// Thread-safe.
class Cache {
 public:
  // The items of a session that the store has just described. What came from
  // another uid, or from rows that the session no longer has, is dropped.
  std::shared_ptr<SessionCache> Open(const std::string& tenant, const std::string& session,
                                     const std::string& uid, std::size_t rows);
  // With a `uid`, only if that is the one cached. Whoever holds its items may go on using them.
  void Drop(const std::string& tenant, const std::string& session, const std::string& uid = "");
  void DropUids(const std::set<std::string>& uids);

  // Drops items that no one holds, least recently used first, until they add up
  // to `bytes`. Returns how many. With a `tenant`, only of its sessions.
  std::size_t Evict(std::size_t bytes, const std::string* tenant = nullptr);
  // Drops the items that have not been used for that long.
  void DropIdle(std::chrono::steady_clock::duration idle);

 private:
  struct Session {
    std::string uid;
    std::shared_ptr<SessionCache> cached;
  };

  std::mutex mutex_;  // Taken before a SessionCache's.
  std::map<std::pair<std::string, std::string>, Session> sessions_;
};

}  // namespace cotail::server
