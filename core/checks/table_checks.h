// The checks that need no test: of labels, caps and ties.
#pragma once

#include <vector>

#include "cotail/core/prepare.h"

namespace cotail::core::checking {

// `gaps` as the preparation found them, `repeated_labels`, `newest_first`, and `capped`
// for the columns that ties keep below the quantile `level`.
std::vector<Check> CheckTable(const Prepared& table, double level);

// `ties`, for the columns that have far more or fewer rows above `level` than it stands for.
std::vector<Check> CheckLevel(const Standardized& data, double level);

}  // namespace cotail::core::checking
