// Compares new rows with a fit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/groups.h"
#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

inline constexpr std::size_t kMostNamedColumns = 100;

struct RowScore {
  // The row has a missing cell and the fit drops such rows, or `lacks_previous` is set.
  // Nothing else is set but that and `would_be_extreme`.
  bool dropped = false;
  // Whether the norm reaches the fit's threshold, and exceeds that of a row of lowest values.
  bool extreme = false;
  double norm = 0;
  // The share of new rows from the fit's source that are at least as far out. Above 0.
  double exceedance_probability = 0;
  // The nearest centroid, the first on a tie. Unset for a norm of 0.
  std::optional<std::size_t> cluster;
  double cosine = 0;
  // To that centroid, as a share of a right angle.
  double angle = 0;
  // What made an extreme row so, largest first: without these it would be ordinary,
  // and they hold nine tenths of its squared norm. All but the first are in their own
  // top tenth. At most kMostNamedColumns.
  std::vector<std::uint32_t> columns;
  // From ScoreAgainst, if `cluster` is set: one for each centroid. The largest is `cosine`.
  std::vector<double> cosines;
  // For each of `columns`, whether it is at its low end.
  std::vector<bool> is_low;
  // For a fit of groups, in place of the norm and the cluster: those that are extreme, by falling
  // size. `columns` are then theirs.
  std::vector<ExtremeGroup> groups;
  // The fit takes changes, and this row has none to change from.
  bool lacks_previous = false;
  // The row is dropped, and with Missing::kNotExtreme it would have been extreme.
  bool would_be_extreme = false;

  bool operator==(const RowScore&) const = default;
};

// Ranks each cell among the fit's own column; beyond that column's range the
// standardized value stays finite and keeps the cells' order.
//
// The fit's own extremes get back their cluster, cosine and norm to the last bit.
// A row is scored alone, so a row that the fit left out by declustering, or by a
// small tie at the threshold, is extreme too.
//
// It knows nothing of seasons. For those, FitScorer in fit.h gives the right probabilities.
//
// Immutable: any number of threads may share one, and copies are cheap.
class Scorer {
 public:
  // Copies what it needs, so `data` and its table may go. `centroids` has a row
  // for each cluster.
  Scorer(const Standardized& data, const Matrix& centroids, double threshold,
         const Control& control = {});

  // An upper bound on what the constructor allocates for a fit of that size.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns, std::size_t k,
                               std::size_t threads);
  // An upper bound on what Score allocates for a batch of that size.
  static std::size_t BatchBytes(std::size_t rows, std::size_t columns, std::size_t threads);
  // The same for ScoreAgainst, with k centroids.
  static std::size_t BatchBytesAgainst(std::size_t rows, std::size_t columns, std::size_t k,
                                       std::size_t threads);
  // What this object holds.
  std::size_t bytes() const;

  std::size_t columns() const;

  // `cells` holds whole rows of raw values in the order of the fit's columns.
  // Throws for the first cell that the fit would have refused, counting rows
  // from `first_row`.
  std::vector<RowScore> Score(std::span<const double> cells, std::size_t first_row = 0,
                              const Control& control = {}) const;
  // As Score, with other centroids in place of the fit's.
  std::vector<RowScore> ScoreAgainst(const Matrix& centroids, std::span<const double> cells,
                                     std::size_t first_row = 0, const Control& control = {}) const;

 private:
  class Reference;
  std::shared_ptr<const Reference> reference_;
};

}  // namespace cotail::core
