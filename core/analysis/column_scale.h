// Standardizes new values by the ranks of one column of a fit.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/analysis/sorted_values.h"
#include "cotail/core/margins.h"

namespace cotail::core {

class ColumnScale {
 public:
  // The most values that Standardize takes at once.
  static constexpr std::size_t kMostValues = 256;

  ColumnScale() = default;
  ColumnScale(const Standardized& data, std::size_t j);

  std::size_t bytes() const { return sorted_.bytes() + 4 * below_.capacity(); }

  // Replaces each of `values`, which are oriented and not infinite. One that the
  // column holds gets that value's rank, and another the rank halfway between its
  // neighbours'. NaN gets the column's lowest.
  void Standardize(std::span<double> values) const;

 private:
  std::size_t Below(std::size_t place) const { return below_.empty() ? place : below_[place]; }
  // From 1 up, rising ever more slowly with the distance from `near` to `far`.
  double Stretch(double near, double far) const;

  // The different values.
  SortedValues sorted_;
  // The cells below each of those, and then all cells. Empty without ties.
  std::vector<std::uint32_t> below_;
  std::size_t present_ = 0;
  // Half the distance that counts as 1 beyond the column's range.
  double half_unit_ = 1;
};

}  // namespace cotail::core
