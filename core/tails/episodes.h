// When a group is extreme, and how such rows join into episodes.
#pragma once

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
  // `value` is on the unit Frechet scale, or on any positive one that rises with it.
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

// The farthest that two rows of one episode lie apart, for columns of that Persistence.
std::size_t EpisodeReach(double persistence);

// Joins rows that are up to `reach` apart into episodes, and keeps the largest `listed`.
class EpisodeList {
 public:
  // `data` must outlive this object.
  EpisodeList(const Standardized& data, std::size_t reach, std::size_t listed)
      : data_(data), reach_(reach), listed_(listed) {}

  // Rows come in order. One whose size is not above 0 is passed over.
  void Add(std::size_t i, double size);
  // Adds the rows in which `group` is extreme, where its members' thresholds are at `level`.
  void AddRowsOf(const GroupMembers& group, double level, const Control& control);
  // An upper bound on what that allocates, the episodes aside.
  static std::size_t WorkBytes(std::size_t rows, std::size_t columns);

  std::size_t count() const { return count_; }
  // Gives a group or a region the count, and the episodes by falling size. No row may follow.
  template <typename Set>
  void WriteTo(Set& set) {
    KeepLargest();
    set.episode_count = count_;
    set.episodes.assign(episodes_.begin(), episodes_.end());
  }

 private:
  void KeepLargest();

  const Standardized& data_;
  std::size_t reach_;
  std::size_t listed_;
  std::size_t count_ = 0;
  std::size_t last_place_ = 0;
  double outdone_ = 0;  // The size up to which a further episode cannot be among the largest.
  std::vector<Episode> episodes_;
};

// Passes each episode to `take`, with those of `columns` that are above `level` in any of its rows,
// the most extreme first.
void NameExtremeColumns(
    const Standardized& data, std::span<const std::size_t> columns,
    std::span<const Episode> episodes, double level,
    const std::function<void(const Episode&, std::span<const std::size_t>)>& take);

}  // namespace cotail::core
