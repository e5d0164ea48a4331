// The rows in which the checks read a column's rank even if it is low. Digests keep these.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace cotail::core::checking {

// A season or a correlation that matters shows in this many rows.
inline constexpr std::size_t kSampledRows = 8192;
// To find a trend, a column's rows are cut into this many eras.
inline constexpr std::size_t kEras = 16;

// Both are runs of rows, since a single row at a time would wait for memory.
inline std::vector<std::uint32_t> RowsForCorrelations(std::size_t rows) {
  constexpr std::size_t kRun = 64;
  std::vector<std::uint32_t> sample(std::min(rows, kSampledRows));
  const std::size_t between = (rows - sample.size()) / (kSampledRows / kRun);
  for (std::size_t n = 0; n < sample.size(); ++n) sample[n] = n + n / kRun * between;
  return sample;
}

// For a column with `present` values. Its gaps are among them.
inline std::vector<std::uint32_t> RowsForEras(std::size_t rows, std::size_t present) {
  constexpr std::size_t kRun = 16;
  // Enough to know an era's mean rank within 2% of the range.
  constexpr std::size_t kMostPerEra = 256;
  const std::size_t stride = kRun * (1 + present / (kEras * kMostPerEra));
  std::vector<std::uint32_t> sample;
  for (std::size_t first = 0; first < rows; first += stride) {
    for (std::size_t i = first; i < std::min(first + kRun, rows); ++i) sample.push_back(i);
  }
  return sample;
}

}  // namespace cotail::core::checking
