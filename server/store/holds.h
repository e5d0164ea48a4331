// Which rows this process is reading, so that they outlast a trim or a replacement.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "server/store/store.h"

namespace cotail::server {

// Thread-safe.
class Holds {
 public:
  // Holds `rows` for as long as the result exists, and a little longer.
  std::shared_ptr<const void> Add(const std::string& uid, const Extent& rows, absl::Time now);

  std::vector<Extent> Of(const std::string& uid, absl::Time now);
  // By uid. Call it every second or so, to note which are still in use.
  std::multimap<std::string, Extent> All(absl::Time now);

 private:
  struct Entry {
    Extent rows;
    std::weak_ptr<const void> user;
    absl::Time last_used;
  };
  using Entries = std::multimap<std::string, Entry>;

  // Removes those of the session that have run out, and returns the others.
  std::pair<Entries::iterator, Entries::iterator> Renew(const std::string& uid, absl::Time now);

  std::mutex mutex_;
  Entries entries_;
};

// Whether one of `holds` needs the block of the rows in `block`, which was the current one from
// its revision up to `until`.
bool IsHeld(std::span<const Extent> holds, const Extent& block, std::int64_t until);

// The runs of rows below `end` that none of `holds` covers, in order.
std::vector<Extent> UnheldBelow(std::vector<Extent> holds, std::size_t end);

}  // namespace cotail::server
