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
      : keys_(AllocateBuffer<std::uint64_t>(rows + 2 * kPlacesAhead)),
        firsts_(AllocateBuffer<std::uint32_t>(rows)) {}

  struct Column {
    std::size_t present = 0;  // The cells that are not NaN.
    double lowest = 0;
    double highest = 0;
    // As `doubled` has them.
    std::uint32_t lowest_rank = 0;
    std::uint32_t highest_rank = 0;
  };

  // Writes twice the average rank of each value among those present. A NaN gets
  // the lowest of these. With none present, what is written means nothing.
  Column Rank(std::span<const double> values, std::uint32_t* doubled);

 private:
  // Rows are visited in no order, so they are fetched this many places ahead. The keys have as
  // much room at either end.
  static constexpr std::size_t kPlacesAhead = 32;

  // Fills firsts_ for the sorted keys, putting those in order that agree but for their rows.
  void FindTies(std::size_t present, std::uint64_t row_mask, const std::uint32_t* last_bits);

  Buffer<std::uint64_t> keys_;
  Buffer<std::uint32_t> firsts_;  // For each place in the order, the first place with its value.
  hwy::Sorter sorter_;
};

}  // namespace cotail::core
