#include "server/store/holds.h"

#include <algorithm>

namespace cotail::server {
namespace {

// Long enough for a caller to follow one analysis with another of the same rows.
constexpr absl::Duration kLinger = absl::Seconds(2);

}  // namespace

std::shared_ptr<const void> Holds::Add(const std::string& uid, const Extent& rows, absl::Time now) {
  auto user = std::make_shared<char>();
  const std::lock_guard lock(mutex_);
  entries_.insert(Renew(uid, now).second, {uid, {rows, user, now}});
  return user;
}

std::vector<Extent> Holds::Of(const std::string& uid, absl::Time now) {
  std::vector<Extent> holds;
  const std::lock_guard lock(mutex_);
  for (auto [at, end] = Renew(uid, now); at != end; ++at) holds.push_back(at->second.rows);
  return holds;
}

std::multimap<std::string, Extent> Holds::All(absl::Time now) {
  std::multimap<std::string, Extent> holds;
  const std::lock_guard lock(mutex_);
  for (auto at = entries_.begin(); at != entries_.end();) {
    const auto [first, end] = Renew(std::string(at->first), now);
    for (at = first; at != end; ++at) holds.emplace(at->first, at->second.rows);
  }
  return holds;
}

auto Holds::Renew(const std::string& uid, absl::Time now)
    -> std::pair<Entries::iterator, Entries::iterator> {
  for (auto [at, end] = entries_.equal_range(uid); at != end;) {
    if (!at->second.user.expired()) at->second.last_used = now;
    at = at->second.last_used + kLinger < now ? entries_.erase(at) : std::next(at);
  }
  return entries_.equal_range(uid);
}

bool IsHeld(std::span<const Extent> holds, const Extent& block, std::int64_t until) {
  return std::ranges::any_of(holds, [&](const Extent& hold) {
    return hold.begin < block.end && block.begin < hold.end && block.revision <= hold.revision &&
           hold.revision < until;
  });
}

std::vector<Extent> UnheldBelow(std::vector<Extent> holds, std::size_t end) {
  holds.push_back({end, SIZE_MAX});
  std::ranges::sort(holds, {}, &Extent::begin);
  std::vector<Extent> runs;
  std::size_t row = 0;
  for (const Extent& hold : holds) {
    if (row < hold.begin) runs.push_back({row, hold.begin});
    row = std::max(row, hold.end);
  }
  return runs;
}

}  // namespace cotail::server
