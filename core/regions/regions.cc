#include "cotail/core/regions.h"

#include <algorithm>
#include <array>
#include <functional>
#include <tuple>
#include <utility>

#include "core/checks/dependence.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/regions/steps.h"
#include "core/tails/episodes.h"
#include "cotail/core/cluster.h"
#include "cotail/core/scratch_bytes.h"

namespace cotail::core {
namespace zoning {
namespace {

// The final search gets this many descents for each region.
constexpr std::size_t kFinalDescents = 40;
// A k is good where its score is this share of the best, or more.
constexpr double kGoodShare = 0.9;
constexpr std::size_t kMostOtherCounts = 5;

// Half of a wide, loose region is hardly ever far out at once. It still has its largest episodes,
// so the level falls until there are a few.
constexpr std::array kEpisodeLevels = {kEpisodeLevel, 0.9, 0.8, 0.6};
constexpr std::size_t kFewestEpisodes = 3;

// The work for each column grows with their number, and that of the search with its square.
std::size_t AnchorCount(std::size_t columns, const RegionsOptions& options) {
  constexpr std::size_t kLeast = 512;
  constexpr std::size_t kColumnsPerAnchor = 32;
  constexpr std::size_t kPerRegion = 16;
  return std::min(columns, std::max(std::clamp(columns / kColumnsPerAnchor, kLeast, 2 * kLeast),
                                    kPerRegion * options.k.value_or(0)));
}

struct Placing {
  Eigen::Index region = 0;
  double fit = 0;
  double strength = 0;
};

// Puts each of `columns` in the region whose centre is nearest to its profile. The anchors are the
// first of them.
std::vector<Placing> Place(const TailList& columns, std::size_t rows, const Anchors& anchors,
                           const Fit& division, const Control& control) {
  const auto count = std::ssize(division.labels);
  const Eigen::MatrixXf centres =
      Eigen::Map<const Eigen::MatrixXd>(division.centroids.values().data(), count,
                                        static_cast<Eigen::Index>(division.centroids.rows()))
          .cast<float>();
  std::vector<Placing> placings(columns.size());
  const auto place = [&](const Eigen::MatrixXf& block, std::size_t first) {
    ForEachIndex(block.cols(), control, [&](std::size_t n) {
      const Eigen::VectorXf correlations = block.col(static_cast<Eigen::Index>(n));
      Eigen::VectorXf cosines = centres.transpose() * anchors.ProfileOf(correlations);
      Placing& placing = placings[first + n];
      cosines.maxCoeff(&placing.region);
      if (first == 0) placing.region = division.labels[n];  // Rounding must empty no region.
      const double own = std::exchange(cosines[placing.region], 0);
      placing.fit = own > cosines.maxCoeff() ? 1 - cosines.maxCoeff() / own : 0;
      double members = 0;
      for (Eigen::Index a = 0; a < count; ++a) {
        if (division.labels[a] != placing.region) continue;
        placing.strength += correlations[a];
        ++members;
      }
      placing.strength = std::max(0.0, placing.strength / members);
    });
  };
  place(anchors.correlations(), 0);
  const TailList left(columns.begin(), columns.begin() + count);
  for (auto at = columns.begin() + count; at != columns.end();) {
    const std::size_t first = at - columns.begin();
    control.Report("placing", first - count, columns.size());
    const TailList block(at, at + std::min<std::ptrdiff_t>(kBlockColumns, columns.end() - at));
    const Pairs pairs = CorrelatePairs(left, block, rows, kFewestRows / 2, control.Silent());
    place(anchors.CorrelationsOf(pairs, control), first);
    at += std::ssize(block);
  }
  return placings;
}

std::optional<double> ChiOf(const checking::Coincidence& pairs) {
  return pairs.most > 0 ? std::optional(pairs.count / pairs.most) : std::nullopt;
}

void Measure(const checking::Dependence& dependence, std::size_t listed, const Control& control,
             Region& region) {
  region.chi = ChiOf(dependence.Within(region.columns));
  region.chi_outside = ChiOf(dependence.Across(region.columns));
  GroupMembers members{region.columns};
  // The rule asks for two columns. One that is a region alone stands for both.
  if (members.columns.size() == 1) members.columns.push_back(region.columns[0]);
  members.strengths.assign(members.columns.size(), 1);
  const Standardized& data = dependence.data();
  const std::size_t reach = EpisodeReach(dependence.Persistence(region.columns));
  for (const double level : kEpisodeLevels) {
    region.episode_level = level;
    EpisodeList episodes(data, reach, listed);
    episodes.AddRowsOf(members, level, control);
    episodes.WriteTo(region);
    if (region.episode_count >= kFewestEpisodes) break;
  }
}

// Fills in `tried` and `other_k`, the latter with every good k. Returns the best.
std::size_t ChooseCount(Halves& halves, Partition& result) {
  std::vector<RegionCount> ranked = result.tried = halves.TryCounts();
  std::ranges::stable_sort(ranked, std::greater(), &RegionCount::score);
  std::erase_if(ranked, [&](const RegionCount& count) {
    return count.score <= 0 || !halves.HasBorder(count.k);
  });
  if (ranked.empty()) return 1;
  for (const RegionCount& count : ranked) {
    if (count.score >= kGoodShare * ranked[0].score) result.other_k.push_back(count.k);
  }
  return ranked[0].k;
}

// All but what Measure adds, with the regions in no order.
Partition Divide(const Standardized& data, const RegionsOptions& options, const Control& control) {
  UsableColumns usable = FindUsableColumns(data, kRegionsLevel, "regions", control);
  const std::vector<std::size_t> dependent = FindDependent(data, usable, control);
  Partition result{.fit = std::vector<double>(data.columns()), .warnings = usable.warnings};
  if (dependent.empty()) return result;

  // They are in the order of a hash, so the first are a fair sample.
  TailList columns;
  for (const std::size_t j : dependent) columns.push_back(&usable.tails[j]);
  TailList sample = columns;
  sample.resize(AnchorCount(columns.size(), options));
  Halves halves(sample, data.rows(), options.seed, control);
  const std::size_t wanted = options.k.value_or(ChooseCount(halves, result));
  const Anchors anchors(sample, data.rows(), control.Silent());
  const Fit division = anchors.Divide(wanted, kFinalDescents, options.seed, control);
  for (const double stability : halves.Stabilities(division)) {
    result.regions.push_back({.stability = stability});
  }
  const std::size_t k = result.regions.size();
  std::erase(result.other_k, k);
  result.other_k.resize(std::min(result.other_k.size(), kMostOtherCounts));
  if (options.k && k < *options.k) {
    result.warnings.push_back("The columns that depend on another make only " +
                              PlainCount(k, "region") + ", which is fewer than `k`.");
  }

  const std::vector<Placing> placings = Place(columns, data.rows(), anchors, division, control);
  std::vector<std::tuple<double, std::size_t, Eigen::Index>> order;
  for (std::size_t n = 0; n < placings.size(); ++n) {
    const std::size_t j = usable.positions[dependent[n]];
    result.fit[j] = placings[n].fit;
    order.emplace_back(-placings[n].strength, j, placings[n].region);
  }
  std::ranges::sort(order);
  for (const auto& [weakness, j, region] : order) {
    result.regions[region].columns.push_back(j);
    result.regions[region].strengths.push_back(-weakness);
  }
  return result;
}

}  // namespace
}  // namespace zoning

Partition FindRegions(const Standardized& data, const RegionsOptions& options,
                      const Control& control) {
  RequireOption(options.k != 0, "k", 0, "at least 1");
  if (options.k && *options.k > data.columns()) {
    throw FieldError("k", "is " + std::to_string(*options.k) + ", but the table has only " +
                              PlainCount(data.columns(), "column"));
  }
  Partition result = zoning::Divide(data, options, control);
  std::ranges::sort(result.regions, {}, [](const Region& region) {
    return std::pair(-std::ssize(region.columns), region.columns[0]);
  });
  result.region.resize(data.columns());
  const checking::Dependence dependence(data, control);
  ForEachIndex(result.regions.size(), control, "episodes", [&](std::size_t r) {
    for (const std::size_t j : result.regions[r].columns) result.region[j] = r;
    zoning::Measure(dependence, options.listed_episodes, control, result.regions[r]);
  });
  return result;
}

std::size_t RegionsPeakBytes(std::size_t rows, std::size_t columns, const RegionsOptions& options,
                             std::size_t threads) {
  const std::size_t anchors = zoning::AnchorCount(columns, options);
  const std::size_t block = std::min(columns, zoning::kBlockColumns);
  const std::size_t k = std::min(anchors, std::max(zoning::kMostTried, options.k.value_or(0)));
  const std::size_t shakes =
      zoning::kFinalDescents * k * std::min(anchors, zoning::kFullEffortAnchors) / anchors;
  const SearchOptions search{
      .k = k, .restarts = 1 + shakes / zoning::kShakesPerStart, .refine = shakes};
  const std::size_t pairing = PairsPeakBytes(anchors, block, threads + 1) + 4 * anchors * block;
  const std::size_t searching = ClusterPeakBytes(0, anchors, anchors, search, threads + 1) -
                                ClusterScratchBytes(anchors, anchors);
  const std::size_t dividing = UsableColumnsPeakBytes(rows, columns, kRegionsLevel, threads) +
                               20 * anchors * anchors + std::max(pairing, searching);
  // A list of episodes grows to several times what it keeps.
  const std::size_t listed = 8 * sizeof(Episode) * std::min(rows, options.listed_episodes);
  const std::size_t measuring =
      Exceedances::Bytes(rows, columns) + 128 * columns + k * listed +
      std::min(threads, k) * (6 * rows + EpisodeList::WorkBytes(rows, columns));
  return RegionsScratchBytes(rows, columns, options) + std::max(dividing, measuring) + 16 * k * k;
}

// The scores of the columns and of the anchors' halves, and three sets of profiles.
std::size_t RegionsScratchBytes(std::size_t rows, std::size_t columns,
                                const RegionsOptions& options) {
  const std::size_t anchors = zoning::AnchorCount(columns, options);
  return (columns + anchors) * TailBytes(rows, kRegionsLevel) + 24 * anchors * anchors;
}

}  // namespace cotail::core
