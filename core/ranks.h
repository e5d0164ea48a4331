#pragma once

#include <hwy/contrib/sort/vqsort.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/buffer.h"

namespace cotail::core {

// Ranks columns of up to `rows` values, one at a time. Not thread-safe.
class Ranker {
 public:
  explicit Ranker(std::size_t rows)
      : keys_(AllocateBuffer<std::uint64_t>(rows)),
        edges_(AllocateBuffer<std::uint32_t>(rows + 1)) {}

  struct Column {
    std::size_t present = 0;  // The cells that are not NaN.
    double lowest = 0;
    double highest = 0;
    // As `doubled` has them.
    std::uint32_t lowest_rank = 0;
    std::uint32_t highest_rank = 0;
  };

  // Writes twice the average rank of each value among those present. A NaN gets
  // the lowest of these. With none present, nothing is written.
  Column Rank(std::span<const double> values, std::uint32_t* doubled);

 private:
  Buffer<std::uint64_t> keys_;
  Buffer<std::uint32_t> edges_;  // The first and last place of each run.
  hwy::Sorter sorter_;
};

}  // namespace cotail::core
