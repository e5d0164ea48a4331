// The inner loop of a product of a sparse and a dense matrix.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cotail::core::grouping {

inline constexpr std::size_t kTileWidth = 64;

// Adds to `sums` the sum of values[n] times row (rows[n] - first_row) of `tile`, for
// n below `count`. A row, and `sums`, hold kTileWidth numbers.
void AddWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                     const float* tile, std::size_t first_row, double* sums);

}  // namespace cotail::core::grouping
