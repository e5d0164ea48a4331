#include "server/resources/cache.h"

#include <algorithm>

namespace cotail::server {
namespace {

constexpr std::size_t kRanksKept = 4;

struct AccountedItem {
  Reservation memory;  // Given back after the item is freed.
  SessionCache::Item item;
};

}  // namespace

SessionCache::Item SessionCache::Find(const CacheKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  if (found == entries_.end()) return nullptr;
  found->second.used = Clock::now();
  return found->second.item;
}

std::vector<SessionCache::Item> SessionCache::FindOverlapping(const CacheKey& like) {
  const std::lock_guard lock(mutex_);
  const auto now = Clock::now();
  std::vector<Item> items;
  for (auto& [key, entry] : entries_) {
    if (key.kind != like.kind || key.revision != like.revision || key.width != like.width) continue;
    if (key.end <= like.begin || key.begin >= like.end || key.detail != like.detail) continue;
    entry.used = now;
    items.push_back(entry.item);
  }
  return items;
}

void SessionCache::DropIf(const std::function<bool(const CacheKey&)>& is_stale) {
  const std::lock_guard lock(mutex_);
  std::erase_if(entries_, [&](const auto& entry) { return is_stale(entry.first); });
}

SessionCache::Item SessionCache::Insert(const CacheKey& key, Item item, Reservation memory) {
  const std::size_t bytes = memory.bytes();
  const auto owner = std::make_shared<AccountedItem>(std::move(memory), std::move(item));
  Item tied(owner, owner->item.get());

  const std::lock_guard lock(mutex_);
  entries_[key] = {tied, bytes, Clock::now()};
  if (key.kind != CacheKind::kRanks) return tied;
  const auto first = entries_.lower_bound({.kind = CacheKind::kRanks});
  const auto last = entries_.lower_bound({.kind = CacheKind::kScorer});
  if (static_cast<std::size_t>(std::distance(first, last)) > kRanksKept) {
    entries_.erase(std::min_element(
        first, last, [](const auto& a, const auto& b) { return a.second.used < b.second.used; }));
  }
  return tied;
}

std::shared_ptr<const void> SessionCache::Claim(const CacheKey& key,
                                                const std::function<void()>& waiting) {
  std::unique_lock lock(mutex_);
  while (!claims_.insert(key).second) {
    released_.wait_for(lock, std::chrono::milliseconds(10));
    waiting();
  }
  lock.unlock();
  return {this, [this, key](const void*) {
            const std::lock_guard releasing(mutex_);
            claims_.erase(key);
            released_.notify_all();
          }};
}

std::shared_ptr<SessionCache> Cache::Open(const std::string& tenant, const std::string& session,
                                          const std::string& uid, std::size_t rows) {
  Session stale;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  Session& held = sessions_[{tenant, session}];
  if (!held.cached || held.uid != uid)
    stale = std::exchange(held, {uid, std::make_shared<SessionCache>()});
  const std::lock_guard shelf_lock(held.cached->mutex_);
  std::erase_if(held.cached->entries_, [&](const auto& entry) { return entry.first.end > rows; });
  return held.cached;
}

void Cache::Drop(const std::string& tenant, const std::string& session, const std::string& uid) {
  decltype(sessions_)::node_type dropped;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find({tenant, session});
  if (found != sessions_.end() && (uid.empty() || uid == found->second.uid)) {
    dropped = sessions_.extract(found);
  }
}

void Cache::DropUids(const std::set<std::string>& uids) {
  const std::lock_guard lock(mutex_);
  std::erase_if(sessions_, [&](const auto& named) { return uids.contains(named.second.uid); });
}

std::size_t Cache::Evict(std::size_t bytes, const std::string* tenant) {
  struct Candidate {
    SessionCache::Clock::time_point used;
    SessionCache* cached;
    CacheKey key;
  };
  std::vector<SessionCache::Item> evicted;  // Freed outside the lock.
  const std::lock_guard lock(mutex_);
  std::vector<Candidate> candidates;
  for (const auto& [name, session] : sessions_) {
    if (tenant != nullptr && name.first != *tenant) continue;
    const std::lock_guard shelf_lock(session.cached->mutex_);
    for (const auto& [key, entry] : session.cached->entries_) {
      if (entry.item.use_count() == 1)
        candidates.push_back({entry.used, session.cached.get(), key});
    }
  }
  std::ranges::sort(candidates, {}, &Candidate::used);
  std::size_t freed = 0;
  for (const auto& [used, cached, key] : candidates) {
    if (freed >= bytes) break;
    const std::lock_guard shelf_lock(cached->mutex_);
    if (const auto node = cached->entries_.extract(key)) {
      freed += node.mapped().bytes;
      evicted.push_back(node.mapped().item);
    }
  }
  return evicted.size();
}

void Cache::DropIdle(std::chrono::steady_clock::duration idle) {
  const auto before = SessionCache::Clock::now() - idle;
  const std::lock_guard lock(mutex_);
  std::erase_if(sessions_, [&](const auto& named) {
    const std::shared_ptr<SessionCache>& cached = named.second.cached;
    const std::lock_guard shelf_lock(cached->mutex_);
    std::erase_if(cached->entries_, [&](const auto& entry) {
      return entry.second.used <= before && entry.second.item.use_count() == 1;
    });
    return cached->entries_.empty() && cached.use_count() == 1;
  });
}

}  // namespace cotail::server
