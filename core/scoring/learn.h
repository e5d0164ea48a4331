// The steps of MakeFit, for the scorers that start from less.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "core/tails/episodes.h"
#include "cotail/core/fit.h"

namespace cotail::core {

// A fit whose columns have no scales yet.
PortableFit OutlineFit(const Prepared& table, Findings findings);

// Sets the `columns` and `magnitudes` of `fit`. `table` is what `data` came from, and may be null
// if that took `data` as it was.
void LearnScales(const Standardized& data, const Prepared* table, bool thins, PortableFit& fit,
                 const Control& control);

// The largest size of any group, however small. `value_of(j)` is NaN for a missing cell.
template <typename ValueOf>
double LargestGroup(std::span<const GroupMembers> groups, const ValueOf& value_of,
                    GroupInRow& row) {
  double largest = 0;
  for (const GroupMembers& group : groups) {
    row.Clear();
    // Only a size above the largest so far matters, which spares most of the sorting.
    for (std::size_t n = 0; n < group.columns.size(); ++n) {
      const double value = value_of(group.columns[n]);
      if (!std::isnan(value)) row.Add(group.strengths[n], value, largest);
    }
    largest = std::max(largest, row.Size());
  }
  return largest;
}

}  // namespace cotail::core
