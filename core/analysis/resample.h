// Draws the rows of a table again, for the bootstrap.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/random.h"
#include "cotail/core/cluster.h"
#include "cotail/core/control.h"
#include "cotail/core/extremes.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// Throws unless a table of `n` rows can be drawn in runs of `block_rows`.
void CheckBlockRows(std::size_t block_rows, std::size_t n);

// Draws `n` of `n` rows in runs that wrap around the end. They come back rising,
// which is the quickest to read.
std::vector<std::uint32_t> DrawRows(std::size_t n, std::size_t block_rows, Random& random);

// A larger table keeps the threads busy with one replicate, and holds one in memory.
inline bool AreReplicatesConcurrent(std::size_t rows, std::size_t columns) {
  return rows * columns <= 4'000'000;
}

struct Resample {
  Standardized data;
  Extremes extremes;
};

class Resampler {
 public:
  // `data` and `options` must outlive this object.
  Resampler(const Standardized& data, const ClusterOptions& options, std::size_t block_rows);

  // Draws as many rows as `data` uses, ranks them afresh and selects extremes. A
  // row counts as a peak if it is one in `data`, where its neighbours are real. A
  // draw that cannot give k clusters is made again; throws if that keeps happening.
  Resample Draw(Random& random, const Control& control) const;

 private:
  Resample Build(const std::vector<std::uint32_t>& rows, const Control& control) const;

  const Standardized& data_;
  const ClusterOptions& options_;
  std::size_t block_rows_;
  // For each row used.
  std::vector<const double*> cells_;
  std::vector<bool> is_peak_;
};

}  // namespace cotail::core
