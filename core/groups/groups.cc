#include "cotail/core/groups.h"

#include <tbb/task_arena.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/groups/search.h"
#include "core/groups/smoothness.h"
#include "core/groups/together.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/tails/episodes.h"
#include "core/tails/exceedances.h"
#include "core/tails/usable_columns.h"
#include "cotail/core/scratch_bytes.h"

namespace cotail::core {
namespace grouping {
namespace {

GroupMembers MembersOf(const Factor& factor, const UsableColumns& usable) {
  std::vector<std::size_t> order(factor.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t n) { return factor.strengths[n]; });
  GroupMembers members;
  for (const std::size_t n : order) {
    members.columns.push_back(usable.positions[factor.members[n]]);
    members.strengths.push_back(factor.strengths[n]);
  }
  return members;
}

// `above` is at kTogetherLevel. `has_background` says that the columns have more in common than
// this group, so that independence is no fair comparison.
TailGroup Describe(const Exceedances& above, const UsableColumns& usable,
                   const NestedFactor& nested, bool has_background, const GroupsOptions& options,
                   const Control& control) {
  const Standardized& data = above.data();
  TailGroup group{.members = MembersOf(nested.factor, usable), .parent = nested.parent};
  group.chi = Exceedances(data, kGroupChiLevel, TopTies::kAbove, control, group.members.columns)
                  .MeanChi(control);

  double persistence = 0;
  for (const Eigen::Index j : nested.factor.members) persistence += usable.noise.persistence[j];
  const std::size_t reach = EpisodeReach(persistence / static_cast<double>(nested.factor.size()));
  EpisodeList episodes(data, reach, options.listed_episodes);
  episodes.AddRowsOf(group.members, kEpisodeLevel, control);
  episodes.WriteTo(group);
  group.together =
      CountTogether(above, group.members.columns, reach,
                    has_background ? usable.positions : std::span<const std::size_t>());
  return group;
}

void AssignHomes(std::size_t columns, Grouping& result) {
  result.home.resize(columns);
  std::vector<double> strongest(columns);
  for (std::size_t g = 0; g < result.groups.size(); ++g) {
    const GroupMembers& members = result.groups[g].members;
    for (std::size_t n = 0; n < members.columns.size(); ++n) {
      const std::size_t j = members.columns[n];
      if (members.strengths[n] <= strongest[j]) continue;
      strongest[j] = members.strengths[n];
      result.home[j] = g;
    }
  }
  for (std::size_t j = 0; j < columns; ++j) {
    if (!result.home[j]) result.ungrouped.push_back(j);
  }
}

}  // namespace
}  // namespace grouping

Grouping FindGroups(const Standardized& data, const GroupsOptions& options,
                    const Control& control) {
  const grouping::Tuning tuning;
  UsableColumns usable = FindUsableColumns(data, tuning.LevelFor(data.rows()), "groups", control);
  Pairs pairs = CorrelatePairs(usable.tails, data.rows(), control);
  usable.tails.clear();
  std::vector<bool> compared(pairs.size());
  for (Eigen::Index j = 0; j < pairs.size(); ++j) compared[j] = pairs.IsCompared(j);
  CheckOverlap(data, compared, usable);
  const bool is_chained = grouping::IsChained(pairs);
  grouping::Factors factors =
      grouping::SearchFactors(std::move(pairs), usable.noise, tuning, control);

  Grouping result{.common = std::vector<double>(data.columns()), .warnings = usable.warnings};
  const Exceedances above(data, kTogetherLevel, TopTies::kAbove, control);
  grouping::Factor common;
  for (Eigen::Index j = 0; j < factors.common.size(); ++j) {
    result.common[usable.positions[j]] = factors.common[j];
    if (factors.common[j] <= 0) continue;
    common.members.push_back(j);
    common.strengths.push_back(std::min(factors.common[j], 1.0F));
  }
  if (common.size() >= 2)
    result.common_factor = grouping::Describe(above, usable, {common}, false, options, control);

  const std::vector<grouping::NestedFactor> nested =
      grouping::Nest(std::move(factors.groups), tuning);
  result.is_smooth = grouping::FadeOut(std::exchange(factors.left, {}), nested) || is_chained;
  result.groups.resize(nested.size());
  ForEachIndex(nested.size(), control, "episodes", [&](std::size_t g) {
    const bool has_background = result.common_factor || nested[g].parent || result.is_smooth;
    // A thread that waits inside one group must not start another.
    tbb::this_task_arena::isolate([&] {
      result.groups[g] =
          grouping::Describe(above, usable, nested[g], has_background, options, control);
    });
  });
  if (nested.empty() && !factors.common.isZero()) {
    result.warnings.emplace_back(
        "The columns are not independent: nearly all of them share one common factor, and no "
        "smaller group stands out from it.");
  }
  grouping::AssignHomes(data.columns(), result);
  const double weakest = tuning.weakest_member_under_common * common.TypicalStrength();
  for (const std::size_t j : result.ungrouped) {
    if (result.common[j] > weakest) result.common_only.push_back(j);
  }
  return result;
}

// The last term is for the search, and for as many groups as columns with their episodes.
std::size_t GroupsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  const std::size_t describing = Exceedances::Bytes(rows, columns) +
                                 std::min(threads, columns) * EpisodeList::WorkBytes(rows, columns);
  return GroupsScratchBytes(rows, columns) + PairsPeakBytes(columns, columns, threads) +
         std::max(UsableColumnsPeakBytes(rows, columns, ScoreLevel(rows), threads), describing) +
         16384 * columns;
}

std::size_t GroupsScratchBytes(std::size_t rows, std::size_t columns) {
  return columns * TailBytes(rows, ScoreLevel(rows));
}

Matrix PairwiseChi(const Standardized& data, std::span<const std::size_t> columns,
                   const Control& control) {
  for (const std::size_t j : columns) {
    RequireOption(j < data.columns(), "a column", static_cast<double>(j),
                  "below the number of columns");
  }
  if (columns.empty()) return {};
  const Exceedances sets(data, kGroupChiLevel, TopTies::kAbove, control, columns);
  Matrix chi(columns.size(), columns.size());
  const auto fill = [&](std::size_t a, std::size_t first, std::span<const double> both) {
    for (std::size_t b = first; b < first + both.size(); ++b) {
      chi(a, b) = chi(b, a) = PairChi(sets[a], sets[b], both[b - first]);
    }
  };
  sets.CountPairs(fill, control);
  for (std::size_t a = 0; a < columns.size(); ++a) chi(a, a) = 1;
  return chi;
}

std::size_t PairwiseChiPeakBytes(std::size_t rows, std::size_t columns) {
  return 8 * columns * columns + Exceedances::Bytes(rows, columns);
}

}  // namespace cotail::core
