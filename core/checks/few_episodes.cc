// The check `few_episodes`.
#include <algorithm>

#include "core/checks/checks.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/tails/episodes.h"

namespace cotail::core::checking {
namespace {

bool Lasts(const GroupReview& group) {
  return std::ranges::any_of(
      group.episodes, [](const Episode& episode) { return episode.last_row != episode.first_row; });
}

// For each row, whether it lies in one of the episodes or within `margin` rows of it.
std::vector<bool> RowsNear(const Standardized& data, std::span<const Episode> episodes,
                           std::size_t margin) {
  const auto place_of = [&](std::size_t row) {
    std::size_t i = 0;
    while (i + 1 < data.rows() && data.source_row(i) != row) ++i;
    return data.place(i);
  };
  std::vector<bool> is_near(data.rows());
  for (const Episode& episode : episodes) {
    const std::size_t first = place_of(episode.first_row);
    const std::size_t last = place_of(episode.last_row);
    for (std::size_t i = 0; i < data.rows() && data.place(i) <= last + margin; ++i) {
      if (data.place(i) + margin >= first) is_near[i] = true;
    }
  }
  return is_near;
}

bool RestsOnFew(const Dependence& dependence, const Columns& columns, const GroupReview& group) {
  const bool has_few = group.episode_count <= kHandfulOfEpisodes;
  if (!has_few && !Lasts(group)) return false;
  // Where far more columns go with a face than are in it, only its events draw the line. Single
  // rows have a warning of their own, so this is about those that last.
  if (has_few && Lasts(group) && group.beyond_face.size() > 2 * columns.size()) return true;

  const Standardized& data = dependence.data();
  const double persistence = dependence.Persistence(columns);
  const std::size_t margin = EpisodeReach(persistence) - 1;
  const std::vector<bool> is_near = RowsNear(data, group.episodes, margin);
  const Coincidence rest = dependence.Within(columns, is_near);
  if (dependence.IsSignificant(rest, [&] { return persistence; })) return false;
  // A cluster that one flood has made can have more: it gathers its columns' lone extremes too.
  const Coincidence all = dependence.Within(columns);
  return dependence.IsSignificant(all, [] { return 1.0; }) &&
         (has_few ? 2 : 4) * rest.excess() < all.excess();
}

}  // namespace

void CheckEpisodes(const Dependence& dependence, std::span<const Columns> sets,
                   const Control& control, Review& review) {
  std::vector<std::size_t> doubted(review.groups.size());
  std::vector<std::size_t> episodes(doubted.size());  // 0 for a group that is in no doubt.
  ForEachIndex(doubted.size(), control, [&](std::size_t g) {
    doubted[g] = g;
    const GroupReview& group = review.groups[g];
    // One flood may be all that a table has, and is then worth naming beside `no_dependence`.
    const bool is_leftover = std::ranges::count(group.doubts, "no_dependence") > 0 &&
                             !(review.is_undone && Lasts(group));
    if (sets[g].size() < 2 || is_leftover || !RestsOnFew(dependence, sets[g], group)) return;
    episodes[g] = std::clamp<std::size_t>(group.episode_count, 1, kHandfulOfEpisodes);
  });
  std::erase_if(doubted, [&](std::size_t g) { return episodes[g] == 0; });
  if (doubted.empty()) return;
  Doubt(dependence.data().table(), sets, doubted, "few_episodes",
        "what sets the columns apart comes from no more than " +
            PlainCount(std::ranges::max(episodes), "separate episode") +
            ". Only a longer record can tell whether they belong together.",
        review);
}

void CheckEpisodeCounts(const TableView& table, std::span<const Columns> sets, Review& review) {
  // Twice may be a coincidence. A tight group in 100 rows has about four.
  constexpr std::size_t kTooFewEpisodes = 2;
  std::vector<std::size_t> doubted;
  std::size_t most = 0;
  for (std::size_t g = 0; g < review.groups.size(); ++g) {
    const GroupReview& group = review.groups[g];
    if (sets[g].size() < 2 || !group.doubts.empty() || group.episode_count > kTooFewEpisodes)
      continue;
    doubted.push_back(g);
    most = std::max(most, group.episode_count);
  }
  Doubt(table, sets, doubted, "few_episodes",
        "half of the columns were " +
            (most == 0 ? "never extreme at once"
                       : "extreme at once in at most " + PlainCount(most, "episode")) +
            ". They go together in milder rows, and only a longer record can tell whether they do "
            "in extreme ones.",
        review);
}

}  // namespace cotail::core::checking
