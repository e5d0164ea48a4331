// What a column's rows are worth where its extremes last.
#pragma once

#include <cstddef>

#include "core/groups/tail_scores.h"

namespace cotail::core::grouping {

// How many successive rows are worth one independent row: 1 or more. The column's
// effective number of rows is its number of values over this.
//
// It is Bartlett's factor for the variance of a correlation between two such
// columns: 1 plus twice the sum of the scores' squared autocorrelations, up to the
// first that chance explains.
double Persistence(const TailScores& column, std::size_t rows);

}  // namespace cotail::core::grouping
