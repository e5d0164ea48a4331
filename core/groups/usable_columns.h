// The columns that groups can be fitted to, in an order of their own.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/groups/evidence.h"
#include "core/groups/pairs.h"
#include "core/tails/scores.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core::grouping {

// Ordered by a hash of their scores, so that nothing later depends on the table's order.
struct UsableColumns {
  std::vector<std::size_t> positions;  // In the table.
  std::vector<TailScores> tails;
  Noise noise;
  // They name the columns that were left out.
  std::vector<std::string> warnings;
};

// Throws for too few rows, and unless two columns are usable.
UsableColumns FindUsableColumns(const Standardized& data, const Tuning& tuning,
                                const Control& control);

// Warns of the columns that have too few rows in common with any other. Throws if all do.
void CheckOverlap(const Standardized& data, const Pairs& pairs, UsableColumns& usable);

// An upper bound on what FindUsableColumns allocates.
std::size_t UsableColumnsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);

}  // namespace cotail::core::grouping
