// Whether columns are high together beyond chance.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/checks/high_rows.h"

namespace cotail::core::checking {

class Dependence {
 public:
  // `high` must outlive this object.
  explicit Dependence(const HighRows& high);

  const HighRows& high() const { return high_; }
  // All of the table's.
  const Columns& columns() const { return columns_; }

  // Whether a count is beyond what chance gives in any of the table's pairs. The
  // persistence is asked for only if that is in question. Sets that nearly coincide are
  // dependent however long their runs: `few_episodes` and `trend` speak of those.
  template <typename Persistence>
  bool IsSignificant(const Coincidence& found, const Persistence& persistence) const {
    constexpr double kNearlyAll = 0.75;
    return found.Score(1) > bar_ &&
           (found.excess() > kNearlyAll || found.Score(persistence()) > bar_);
  }
  bool IsDependent(std::size_t j, std::size_t k) const;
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
  RowSet Together(std::span<const std::size_t> columns) const;

 private:
  // For each row, how many columns are high, would be by chance, and have a value.
  struct Tally {
    std::vector<float> high;
    std::vector<float> chance;
    std::vector<float> present;
    // The sum over cells of their squared chances.
    double squares = 0;
  };
  Tally TallyOf(std::span<const std::size_t> columns) const;
  static Coincidence PairsOf(const Tally& tally);
  static Coincidence PairsOf(const Tally& a, const Tally& b);

  const HighRows& high_;
  Columns columns_;
  double bar_;
  Tally all_;
};

}  // namespace cotail::core::checking
