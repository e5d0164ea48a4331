// The columns whose pairs can be compared, in an order of their own.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/tails/pairs.h"
#include "core/tails/scores.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// Ordered by a hash of their scores, so that nothing later depends on the table's order.
struct UsableColumns {
  std::vector<std::size_t> positions;  // In the table.
  std::vector<TailScores> tails;
  Noise noise;
  std::string sought;
  // The table's own, and then those that name the columns that were left out.
  std::vector<std::string> warnings;
};

// Scores them above `level`. Throws for too few rows, and unless two columns are usable. Messages
// name what is `sought`, such as "groups".
UsableColumns FindUsableColumns(const Standardized& data, double level, const std::string& sought,
                                const Control& control);

// Warns of the columns that have too few rows in common with any other: those that are not
// `compared`, in the order of `usable`. Throws if none is.
void CheckOverlap(const Standardized& data, const std::vector<bool>& compared,
                  UsableColumns& usable);

// An upper bound on what FindUsableColumns allocates, beside each column's TailBytes in scratch.
std::size_t UsableColumnsPeakBytes(std::size_t rows, std::size_t columns, double level,
                                   std::size_t threads);

}  // namespace cotail::core
