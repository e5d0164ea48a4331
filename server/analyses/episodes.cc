#include "server/analyses/episodes.h"

#include <algorithm>
#include <string>
#include <utility>

#include "core/tails/episodes.h"
#include "server/analyses/analysis.h"

namespace cotail::server::handlers {

std::span<const core::Episode> Largest(std::span<const core::Episode> episodes) {
  return episodes.first(std::min(episodes.size(), kLargestEpisodes));
}

void SendCatalogue(const Job& job, std::size_t set, std::span<const std::size_t> columns,
                   std::span<const core::Episode> episodes, double level, ItemSender& items) {
  const auto send = [&](const core::Episode& episode, std::span<const std::size_t> extreme) {
    v1::CatalogueEntry entry;
    *entry.mutable_episode() = EpisodeOf(episode, set, job);
    entry.set_first_label(std::string(job.label(episode.first_row)));
    entry.set_last_label(std::string(job.label(episode.last_row)));
    entry.set_level(level);
    entry.mutable_column_positions()->Assign(extreme.begin(), extreme.end());
    items.Send(std::move(entry));
  };
  core::NameExtremeColumns(job.prepared().data(), columns, episodes, level, send);
}

}  // namespace cotail::server::handlers
