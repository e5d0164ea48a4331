#include <tbb/task_arena.h>

#include <algorithm>

#include "core/analysis/resample.h"
#include "core/groups/search.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/tails/usable_columns.h"
#include "cotail/core/groups.h"

namespace cotail::core {
namespace grouping {
namespace {

// The pairs of a wide table outweigh its cells.
std::size_t ConcurrentReplicates(std::size_t rows, std::size_t columns, std::size_t threads) {
  return AreReplicatesConcurrent(std::max(rows, columns), columns) ? threads : 1;
}

struct Match {
  double jaccard = 0;
  std::vector<std::size_t> columns;
};

// Rows keep their scores, and columns their persistence, which drawing rows would blur.
std::vector<Factor> SearchReplicate(const UsableColumns& usable,
                                    const std::vector<std::uint32_t>& rows,
                                    const Control& control) {
  std::vector<TailScores> tails(usable.tails.size());
  ForEachIndex(tails.size(), control, [&](std::size_t j) {
    tails[j] = SelectRows(usable.tails[j], rows, control.scratch);
  });
  return SearchFactors(CorrelatePairs(tails, rows.size(), control), usable.noise, {}, control)
      .groups;
}

Match BestMatch(const GroupMembers& group, const std::vector<Factor>& found,
                const UsableColumns& usable, std::size_t columns) {
  std::vector<bool> is_member(columns);
  for (const std::size_t j : group.columns) is_member[j] = true;
  Match best;
  for (const Factor& factor : found) {
    const auto shared = static_cast<double>(std::ranges::count_if(
        factor.members, [&](Eigen::Index j) -> bool { return is_member[usable.positions[j]]; }));
    const double jaccard =
        shared / (static_cast<double>(group.columns.size() + factor.size()) - shared);
    if (jaccard <= best.jaccard) continue;
    best = {.jaccard = jaccard};
    for (const Eigen::Index j : factor.members) best.columns.push_back(usable.positions[j]);
  }
  return best;
}

}  // namespace
}  // namespace grouping

std::vector<GroupConfidence> BootstrapGroups(const Standardized& data, const Grouping& grouping,
                                             const BootstrapOptions& options, std::uint64_t seed,
                                             const Control& control) {
  Validate(options);
  CheckBlockRows(options.block_rows, data.rows());
  const std::vector<TailGroup>& groups = grouping.groups;
  for (const TailGroup& group : groups) Validate(group.members, data.columns());
  control.Report("bootstrap", 0, options.replicates);
  if (groups.empty()) return {};
  const Control silent = control.Silent();
  const UsableColumns usable =
      FindUsableColumns(data, grouping::Tuning().LevelFor(data.rows()), "groups", silent);

  std::vector<GroupConfidence> result(groups.size(), {std::vector<double>(data.columns())});
  const std::size_t wave = grouping::ConcurrentReplicates(data.rows(), data.columns(),
                                                          tbb::this_task_arena::max_concurrency());
  for (std::size_t first = 0; first < options.replicates; first += wave) {
    std::vector<std::vector<grouping::Factor>> found(std::min(wave, options.replicates - first));
    ParallelFor(std::size_t{0}, found.size(), [&](std::size_t n) {
      Random random(seed, Stream::kBootstrap, first + n);
      const auto rows = DrawRows(data.rows(), options.block_rows, random);
      found[n] = grouping::SearchReplicate(usable, rows, silent);
    });
    // In the replicates' order, so that the sums do not depend on threads.
    for (const auto& factors : found) {
      for (std::size_t g = 0; g < groups.size(); ++g) {
        const auto match = grouping::BestMatch(groups[g].members, factors, usable, data.columns());
        result[g].stability += match.jaccard;
        for (const std::size_t j : match.columns) ++result[g].frequency[j];
      }
    }
    control.Report("bootstrap", first + found.size(), options.replicates);
  }
  const auto replicates = static_cast<double>(options.replicates);
  for (GroupConfidence& each : result) {
    each.stability /= replicates;
    for (double& frequency : each.frequency) frequency /= replicates;
  }
  return result;
}

// There are at most as many groups as columns.
std::size_t BootstrapGroupsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  return 8 * columns * columns + (1 + grouping::ConcurrentReplicates(rows, columns, threads)) *
                                     GroupsPeakBytes(rows, columns, threads);
}

}  // namespace cotail::core
