// Looks at a result as a sceptic would: could ties, caps, gaps, lags, trends, seasons or
// chance have made it, and does it hold in the far tail? docs/checks.md has the tests.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/check.h"
#include "cotail/core/cluster.h"
#include "cotail/core/control.h"
#include "cotail/core/groups.h"
#include "cotail/core/prepare.h"
#include "cotail/core/regions.h"
#include "cotail/core/sweep.h"

namespace cotail::core {

struct FarTailPoint {
  double level = 0;
  // Over the group's pairs, with its standard error.
  double chi = 0;
  double error = 0;
  // What a Gaussian law with the pairs' correlations gives.
  double gaussian_chi = 0;
};

struct FarTail {
  enum class Verdict { kUnclear, kPersists, kFades };
  Verdict verdict = Verdict::kUnclear;
  // By rising level, as far as the rows reach. None for a single column.
  std::vector<FarTailPoint> points;
};

struct GroupReview {
  // The codes of the checks that put the group in doubt.
  std::vector<std::string> doubts;
  FarTail far_tail;
  // For a cluster: the columns outside its face that are significantly extreme with it,
  // the most closely tied first.
  std::vector<std::size_t> beyond_face;
  // Its episodes, and the largest five. A cluster's are runs of its extremes, sized by their norm.
  std::size_t episode_count = 0;
  std::vector<Episode> episodes;
  // For a group found with a window: for each of its members, in their order, the rows by which
  // its extremes follow those of the earliest.
  std::vector<std::size_t> lags;
};

struct Review {
  // Those of the table and of the result too. A code may occur more than once.
  std::vector<Check> checks;
  // Whether chance, trends or seasons account for the table as a whole.
  bool is_undone = false;
  // One for each cluster, group or region.
  std::vector<GroupReview> groups;
  // For clusters, the columns in no face and beyond none, rising: those that are
  // extreme together with another such column, and the rest.
  std::vector<std::size_t> unplaced;
  std::vector<std::size_t> ungrouped;
  // With GroupReview::lags, the usual time from one row to the next, where the rows have dates.
  std::optional<double> step_seconds;
};

// Each takes what its analysis found for `table.data()`.
Review ReviewClusters(const Prepared& table, const Clustering& clustering,
                      const Control& control = {});
Review ReviewGroups(const Prepared& table, const Grouping& grouping, const Control& control = {});
Review ReviewRegions(const Prepared& table, const Partition& partition,
                     const Control& control = {});
// For a sweep or DAMEX, from its threshold and its checks.
Review ReviewExtremes(const Prepared& table, double threshold, std::span<const Check> checks,
                      const Control& control = {});
Review ReviewChi(const Prepared& table, double level, const Control& control = {});

// Withdraws a suggested k where the review is undone. The candidate stays.
void Reconsider(const Review& review, Suggestion& suggestion);

// The check `newest_first` if the times fall as the rows' numbers rise. `effect` says in a clause
// what that does.
std::vector<Check> CheckOrder(const TableView& table, const std::string& effect);

// An upper bound on what any of these allocates. `clusters` is 0 for the other analyses.
std::size_t ReviewPeakBytes(std::size_t rows, std::size_t columns, std::size_t clusters,
                            std::size_t threads);

}  // namespace cotail::core
