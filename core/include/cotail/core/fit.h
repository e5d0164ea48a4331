// A fit that holds all that scoring needs, and none of its rows. docs/score.md has the method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cotail/core/calendar.h"
#include "cotail/core/cluster.h"
#include "cotail/core/control.h"
#include "cotail/core/groups.h"
#include "cotail/core/matrix.h"
#include "cotail/core/prepare.h"
#include "cotail/core/scorer.h"

namespace cotail::core {

// What an analysis found: a clustering, or without centroids the groups, which may be none.
struct Findings {
  Matrix centroids;
  double threshold = 0;
  std::vector<GroupMembers> groups;

  bool of_groups() const { return centroids.rows() == 0; }
};

Findings FindingsOf(const Clustering& clustering);
// A common factor counts as one more group, the last.
Findings FindingsOf(const Grouping& grouping);

// The different values of some cells, rising. Those on a nearly straight line may be left out.
struct Ladder {
  std::vector<double> values;
  // Two for each value: the cells below it, and those up to it. Empty if each is one cell.
  std::vector<std::uint32_t> bounds;
  // Each value's Standardized::doubled_ranks, as the most extreme of its window if there is one.
  // Empty where those are its ranks among these cells.
  std::vector<std::uint32_t> ranks;

  std::size_t below(std::size_t n) const { return bounds.empty() ? n : bounds[2 * n]; }
  std::size_t through(std::size_t n) const { return bounds.empty() ? n + 1 : bounds[2 * n + 1]; }
  std::size_t cells() const { return values.empty() ? 0 : through(values.size() - 1); }
};

struct ColumnScale {
  // Of Prepared::own_values, turned to its tail. One for each part of the season, or one without a
  // season. None for given margins.
  std::vector<Ladder> parts;
  // Standardized::present.
  std::size_t present = 0;
  // The standardized value of a missing cell.
  double lowest = 0;
  // The least one that is above kEpisodeLevel.
  double episode_threshold = 0;
  // Half the distance that counts as 1 above a record, and below one. Halves cannot overflow.
  double half_unit = 1;
  double low_half_unit = 1;
};

// Where the fit's rows end, for new ones to carry on from. Times and steps are in seconds.
struct FitEnd {
  // One past the last row's TableView::place.
  std::size_t next_place = 0;
  // The last rows, as many as changes and a window need.
  std::vector<double> last_rows;
  double last_time = std::numeric_limits<double>::quiet_NaN();
  // The longest step between the fit's rows that is no hole. 0 unless their times rise.
  double longest_step = 0;
  // 0 unless all steps are the same.
  double even_step = 0;
  // A longer step is a hole. Infinite without times.
  double hole_step = std::numeric_limits<double>::infinity();
  // Of `last_time`, and of the new rows' times.
  Calendar calendar = Calendar::kGregorian;
  // Those of `last_rows`, but for the very last.
  std::vector<double> earlier_times;
  // The most rows before its own that a window holds.
  std::size_t window_rows = 0;
  // Whether the drifts go by times.
  bool has_times = false;
};

// Plain data, for a caller to store.
struct PortableFit {
  Findings findings;
  PrepareOptions options;
  // As TableView::names.
  std::vector<std::string> names;
  std::vector<ColumnScale> columns;
  // How far out each of the fit's rows is, when it is scored as if new.
  Ladder magnitudes;
  FitEnd end;
  // As Prepared::drifts.
  std::vector<Drift> drifts;

  std::size_t bytes() const;
};

// The ladders of a table of millions of cells are thinned. Norms then stay within 0.1%, and a
// clustering's own rows keep `extreme`.
PortableFit MakeFit(const Prepared& table, Findings findings, const Control& control = {});

// About what the PortableFit of a table of that size holds, and what MakeFit allocates beside it.
std::size_t FitBytes(std::size_t rows, std::size_t columns, const PrepareOptions& options);
std::size_t FitWorkBytes(std::size_t rows, std::size_t columns, bool of_groups,
                         std::size_t threads);

// The smallest exceedance probability that a fit of that many rows can vouch for. With a window,
// one extreme fills several rows.
inline double RarestProbability(std::size_t rows, std::size_t window_rows = 0) {
  return static_cast<double>(window_rows + 1) / static_cast<double>(rows + window_rows + 1);
}

struct ScoreOptions {
  // In place of the fit's rule.
  std::optional<Missing> missing;
  // In place of a clustering's own. Scores then have their `cosines`.
  const Matrix* centroids = nullptr;
};

// Prepares and scores new rows. Immutable: any number of threads may share one, and copies are
// cheap.
class FitScorer {
 public:
  // Throws kBadOption unless `fit` is well formed, so it may come from anywhere.
  explicit FitScorer(PortableFit fit);

  const PortableFit& fit() const;
  // What this object holds.
  std::size_t bytes() const;
  // An upper bound on what Score allocates for a batch, with that many of the fit's groups and of
  // ScoreOptions::centroids. `rows` counts those that come before it too.
  static std::size_t BatchBytes(std::size_t rows, std::size_t columns, std::size_t groups,
                                std::size_t centroids, std::size_t threads,
                                std::size_t window_rows = 0);

  // One score for each row. Throws for the first row or cell that the fit would have refused.
  std::vector<RowScore> Score(const NewRows& rows, const ScoreOptions& options = {},
                              const Control& control = {}) const;

 private:
  class Reference;
  std::shared_ptr<const Reference> reference_;
};

}  // namespace cotail::core
