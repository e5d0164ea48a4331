// Groups of columns that are extreme together, fitted to the tail dependence of
// every pair. Groups may overlap and nest. docs/groups.md has the method.
//
// Build the Standardized with Missing::kNotExtreme: each pair then uses the rows
// that it has. Only its ranks are used, for given margins too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/bootstrap.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// The level at which TailGroup::chi and PairwiseChi count a cell as extreme.
inline constexpr double kGroupChiLevel = kHighQuantile;
// A group is extreme in a row where two or more members, with half or more of the
// strength of those that have a value, are above this quantile of their own.
inline constexpr double kEpisodeLevel = 0.95;
// The level of TailGroup::together.
inline constexpr double kTogetherLevel = 0.99;

struct GroupsOptions {
  // How many of each group's episodes are listed. All are counted.
  std::size_t listed_episodes = 200;
};

// All that a saved fit needs of a group.
struct GroupMembers {
  // By falling strength. At least two.
  std::vector<std::size_t> columns;
  // Above 0 and at most 1. The product of two is what the group adds to the
  // correlation of those columns' tails.
  std::vector<double> strengths;

  bool operator==(const GroupMembers&) const = default;
};

// Throws kBadOption unless `group` suits a table of that many columns.
void Validate(const GroupMembers& group, std::size_t columns);

// A run of nearby rows in which a group is extreme. Rows count as source_row does, and
// the first and the last are those in time.
struct Episode {
  std::size_t first_row = 0;
  std::size_t last_row = 0;
  std::size_t peak_row = 0;
  // At the peak, half of the group is at values that come once in about this many rows.
  double size = 0;

  bool operator==(const Episode&) const = default;
};

// How often half or more of a group's columns, and at least two, are above
// kTogetherLevel in one row. A missing cell is not above it.
struct Together {
  double share = 0;  // Of the rows.
  std::size_t episodes = 0;
  // The share if the columns were independent.
  double independent_share = 0;
  // The episodes to expect then.
  double independent_episodes = 0;
  // The mean episodes of as many columns, picked from the table at random. Set where independence
  // is no fair comparison: in a subgroup, under a common factor, or in a smooth field.
  std::optional<double> random_episodes;

  bool operator==(const Together&) const = default;
};

struct TailGroup {
  GroupMembers members;
  // The smallest larger group that holds most of this one. It comes earlier.
  std::optional<std::size_t> parent;
  // The mean over the pairs that have rows in common.
  double chi = 0;
  std::size_t episode_count = 0;
  // The largest episodes, by falling size.
  std::vector<Episode> episodes;
  Together together;

  bool operator==(const TailGroup&) const = default;
};

struct Grouping {
  // Each group is followed by its descendants. Among siblings the larger comes first.
  std::vector<TailGroup> groups;
  // For each column, its strength in what nearly all columns share. Zeros if nothing is.
  std::vector<double> common;
  // The columns in no group, rising. Those that could not be used are among them.
  std::vector<std::size_t> ungrouped;
  // For each column, the group in which it is strongest, at whatever depth.
  std::vector<std::optional<std::size_t>> home;
  // The table's own warnings first.
  std::vector<std::string> warnings;
  // The columns of `common`, described as a group's are. Unset if there are none.
  std::optional<TailGroup> common_factor;
  // Those of `ungrouped` that follow the common factor, rising.
  std::vector<std::size_t> common_only;
  // Whether dependence fades from column to column with no borders, as on a map. The groups are
  // then overlapping patches, and FindRegions suits the table better.
  bool is_smooth = false;

  bool operator==(const Grouping&) const = default;
};

// Throws kBadData for too few rows, fewer than two usable columns, or no pair
// with enough rows in common.
Grouping FindGroups(const Standardized& data, const GroupsOptions& options = {},
                    const Control& control = {});

// An upper bound on what FindGroups allocates.
std::size_t GroupsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);

// Chi at kGroupChiLevel between `columns`, in their order, each pair on the rows
// that it has. NaN for a pair with no row in common.
Matrix PairwiseChi(const Standardized& data, std::span<const std::size_t> columns,
                   const Control& control = {});

// An upper bound on what PairwiseChi allocates for that many chosen columns.
std::size_t PairwiseChiPeakBytes(std::size_t rows, std::size_t columns);

struct GroupConfidence {
  // For each column of the table, the share of replicates in which it was in the
  // group most like this one.
  std::vector<double> frequency;
  // The mean Jaccard index between the group and that match.
  double stability = 0;

  bool operator==(const GroupConfidence&) const = default;
};

// One GroupConfidence for each group of `grouping`, which FindGroups found for
// `data`. Each replicate draws the rows again and searches from nothing.
std::vector<GroupConfidence> BootstrapGroups(const Standardized& data, const Grouping& grouping,
                                             const BootstrapOptions& options, std::uint64_t seed,
                                             const Control& control = {});

// An upper bound on what BootstrapGroups allocates.
std::size_t BootstrapGroupsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);

struct ExtremeGroup {
  std::size_t group = 0;
  double size = 0;  // As Episode::size.
  // The members that are above kEpisodeLevel, the most extreme first. At most kMostNamedColumns.
  std::vector<std::uint32_t> columns;

  bool operator==(const ExtremeGroup&) const = default;
};

// Finds the groups that are extreme in new rows. The fit's own rows come back
// with the groups and sizes of their episodes, to the last bit.
//
// Immutable: any number of threads may share one, and copies are cheap.
class GroupScorer {
 public:
  // Copies what it needs, so `data` and its table may go. There may be no groups.
  GroupScorer(const Standardized& data, std::vector<GroupMembers> groups,
              const Control& control = {});

  // An upper bound on what the constructor allocates for a fit of that size.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);
  // An upper bound on what Score allocates for a batch of that size.
  static std::size_t BatchBytes(std::size_t rows, std::size_t columns, std::size_t groups,
                                std::size_t threads);
  // What this object holds.
  std::size_t bytes() const;

  std::size_t columns() const;

  // `cells` holds whole rows of raw values in the order of the fit's columns, NaN
  // where missing. Returns each row's extreme groups by falling size. Throws for
  // the first infinite cell, counting rows from `first_row`.
  std::vector<std::vector<ExtremeGroup>> Score(std::span<const double> cells,
                                               std::size_t first_row = 0,
                                               const Control& control = {}) const;

 private:
  struct Reference;
  std::shared_ptr<const Reference> reference_;
};

}  // namespace cotail::core
