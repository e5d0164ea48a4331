// Whether columns are high together beyond chance.
#pragma once

#include <cstddef>
#include <mutex>
#include <span>
#include <vector>

#include "core/checks/samples.h"
#include "core/tails/exceedances.h"

namespace cotail::core::checking {

using Columns = std::vector<std::size_t>;

// At most `most` of `columns`, evenly spaced.
Columns Spread(std::span<const std::size_t> columns, std::size_t most);

// How often sets are high together, beside how often chance would have them so.
struct Coincidence {
  double count = 0;
  double expected = 0;
  // The count if each set were high whenever another is.
  double most = 0;

  // From 0 for chance to 1.
  double excess() const { return most > expected ? (count - expected) / (most - expected) : 0; }
  // Where that many successive rows are worth one.
  double Score(double persistence) const;
};

Coincidence Compare(const RowSet& a, const RowSet& b);

// In one row, how many of some columns are high, would be by chance, and have a value.
struct Tally {
  float high = 0;
  float chance = 0;
  float present = 0;
};

// Any number of threads may share one.
class Dependence {
 public:
  // `data` must outlive this object.
  Dependence(const Standardized& data, const Control& control);

  const Standardized& data() const { return high_.data(); }
  // The top tenth of each column.
  const Exceedances& high() const { return high_; }
  // All of the table's.
  const Columns& columns() const { return columns_; }

  // core::Persistence, worked out when it is first asked for.
  double Persistence(std::size_t j) const;
  // The mean over a few of `columns`.
  double Persistence(std::span<const std::size_t> columns) const;

  // Whether a count is beyond what chance gives in any of the table's pairs. The
  // persistence is asked for only if that is in question. Sets that nearly coincide are
  // dependent however long their runs: `few_episodes` and `trend` speak of those.
  template <typename Measure>
  bool IsSignificant(const Coincidence& found, const Measure& persistence) const {
    constexpr double kNearlyAll = 0.75;
    return found.Score(1) > bar_ &&
           (found.excess() > kNearlyAll || found.Score(persistence()) > bar_);
  }
  bool IsDependent(std::size_t j, std::size_t k) const;
  // Whether a pair would be significant if the two shared half of their high cells.
  bool CanShowTightPair() const;
  // In one pair, or in all together.
  bool IsAnyDependent(const Control& control) const;

  // Over all pairs of `columns`.
  // If `left_out` is given, on the other rows, where chance is what their own high cells make it.
  Coincidence Within(std::span<const std::size_t> columns,
                     const std::vector<bool>& left_out = {}) const;
  // Over the pairs of one of `columns` and one of the table's others.
  Coincidence Across(std::span<const std::size_t> columns) const;
  // Over the pairs of one of `a` and one of `b`, which have none in common.
  Coincidence Between(std::span<const std::size_t> a, std::span<const std::size_t> b) const;

  // The rows in which the most of `columns` are high: at least half as many as one is high in.
  RowBits Together(std::span<const std::size_t> columns) const;

  // For an analysis without groups: a few columns, each with those most often high with it.
  std::vector<Columns> ProbeSets(const Control& control) const;

 private:
  Exceedances high_;
  mutable std::vector<std::once_flag> measured_;
  mutable std::vector<double> persistence_;
  Columns columns_;
  double bar_;
  ScratchVector<Tally> all_;  // Of all columns.
};

}  // namespace cotail::core::checking
