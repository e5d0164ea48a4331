// Regions: every column in one of k sets, for tables whose dependence fades without borders, as
// that of rain or river flow does. docs/regions.md has the method.
//
// Build the Standardized with Missing::kNotExtreme: each pair then uses the rows that it has. Only
// its ranks are used, for given margins too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/groups.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// Borders need many rows, so the whole upper half of a column is scored, and the more the higher.
// Dry days and other ties at the bottom never reach it.
inline constexpr double kRegionsLevel = 0.5;

struct RegionsOptions {
  // Unset: the k whose regions from one half of the rows best foretell the other half.
  std::optional<std::size_t> k;
  std::uint64_t seed = 0;
  // How many of each region's episodes are listed. All are counted.
  std::size_t listed_episodes = 200;
};

struct Region {
  // By falling strength, so the first is the most typical.
  std::vector<std::size_t> columns;
  // The mean correlation of each one's tail scores with those of the region's columns.
  std::vector<double> strengths;
  // At kGroupChiLevel, over its own pairs, and over those with the table's other columns. Unset
  // where there is no such pair.
  std::optional<double> chi;
  std::optional<double> chi_outside;
  // The mean Jaccard index between it and its best match in each half of the rows.
  double stability = 0;
  std::size_t episode_count = 0;
  // The largest, by falling size. Every column counts alike in them.
  std::vector<Episode> episodes;
  // Their level. It is lowered for a region that would have fewer than three.
  double episode_level = kEpisodeLevel;

  bool operator==(const Region&) const = default;
};

// How well k regions from one half of the rows hold in the other.
struct RegionCount {
  std::size_t k = 0;
  // The correlation, over pairs, between sharing a region and being dependent.
  double score = 0;

  bool operator==(const RegionCount&) const = default;
};

struct Partition {
  // The largest first. None if no column depends on another.
  std::vector<Region> regions;
  // For each column. Unset for one that depends on nothing, or could not be used.
  std::vector<std::optional<std::size_t>> region;
  // For each column: from 0 on a border, or in no region, to 1.
  std::vector<double> fit;
  // Each k that was tried, rising from 2.
  std::vector<RegionCount> tried;
  // The good ones among those, the best first, less the number of regions.
  std::vector<std::size_t> other_k;
  // The table's own warnings first.
  std::vector<std::string> warnings;

  bool operator==(const Partition&) const = default;
};

// Throws as FindGroups does, and for a k of 0 or above the number of columns.
Partition FindRegions(const Standardized& data, const RegionsOptions& options = {},
                      const Control& control = {});

// An upper bound on what FindRegions allocates.
std::size_t RegionsPeakBytes(std::size_t rows, std::size_t columns, const RegionsOptions& options,
                             std::size_t threads);

}  // namespace cotail::core
