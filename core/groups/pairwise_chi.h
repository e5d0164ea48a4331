// Chi with each pair on the rows that it has.
#pragma once

#include <cstddef>
#include <span>

#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core::grouping {

// The mean of PairwiseChi over the pairs that have rows in common, without the matrix.
double MeanChi(const Standardized& data, std::span<const std::size_t> columns,
               const Control& control);

// An upper bound on what MeanChi allocates.
std::size_t MeanChiPeakBytes(std::size_t rows, std::size_t columns);

}  // namespace cotail::core::grouping
