// When a group is extreme, and how such rows join into episodes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "cotail/core/groups.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// The least unit Frechet value of column `j` that is above kEpisodeLevel.
double EpisodeThreshold(const Standardized& data, std::size_t j);

// The rule, for one row: add each member that has a value, by falling strength.
class GroupInRow {
 public:
  void Clear();
  // `value` is on the unit Frechet scale.
  void Add(double strength, double value, double threshold);
  // The value that two or more members, with half or more of the strength, reach.
  // 0 unless they are all above their thresholds, when the group is extreme.
  double Size();

 private:
  struct Member {
    double value;
    double strength;
  };
  std::vector<Member> above_;
  double strength_ = 0;
};

// For each row used, the size of `group` in it, where its members' thresholds are at `level`.
std::vector<double> GroupSizes(const Standardized& data, const GroupMembers& group,
                               double level = kEpisodeLevel);

// The farthest that two rows of one episode lie apart, for columns of that Persistence.
std::size_t EpisodeReach(double persistence);

// The runs of the rows whose size is above 0, in their order.
std::vector<Episode> JoinEpisodes(const Standardized& data, std::span<const double> sizes,
                                  std::size_t reach);

// Gives a group or a region the count of `episodes`, and the largest `listed` by falling size.
template <typename Set>
void KeepLargest(std::vector<Episode> episodes, std::size_t listed, Set& set) {
  std::ranges::stable_sort(episodes, std::greater(), &Episode::size);
  set.episode_count = episodes.size();
  episodes.resize(std::min(episodes.size(), listed));
  set.episodes.assign(episodes.begin(), episodes.end());
}

// Passes each episode to `take`, with those of `columns` that are above `level` in any of its rows,
// the most extreme first.
void NameExtremeColumns(
    const Standardized& data, std::span<const std::size_t> columns,
    std::span<const Episode> episodes, double level,
    const std::function<void(const Episode&, std::span<const std::size_t>)>& take);

}  // namespace cotail::core
