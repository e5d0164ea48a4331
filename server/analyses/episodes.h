// The episodes of groups and of regions in a reply.
#pragma once

#include <cstddef>
#include <limits>
#include <span>

#include "cotail/core/groups.h"
#include "server/jobs/job.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {

// Of each set, in any reply.
inline constexpr std::size_t kLargestEpisodes = 200;

// How many of each set's episodes core must list for a request.
template <typename Request>
std::size_t ListedEpisodes(const Request& request) {
  return request.send_catalogue() ? std::numeric_limits<std::size_t>::max() : kLargestEpisodes;
}

// Those of them that any reply holds.
std::span<const core::Episode> Largest(std::span<const core::Episode> episodes);

// The catalogue's entries for the set in that place, which has those `columns`.
void SendCatalogue(const Job& job, std::size_t set, std::span<const std::size_t> columns,
                   std::span<const core::Episode> episodes, double level, ItemSender& items);

}  // namespace cotail::server::handlers
