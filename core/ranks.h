#pragma once

#include <hwy/contrib/sort/vqsort.h>

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "core/buffer.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// An integer that orders as `value` does, and is the same for 0 and -0.
inline std::uint64_t OrderedBits(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);
  return static_cast<std::uint64_t>(bits ^
                                    ((bits >> 63) | std::numeric_limits<std::int64_t>::min()));
}

inline double FromOrderedBits(std::uint64_t bits) {
  constexpr std::uint64_t kSign = std::uint64_t{1} << 63U;
  return std::bit_cast<double>((bits & kSign) != 0 ? bits ^ kSign : ~bits);
}

// The quantile of a doubled rank among `present` values. For Tail::kEither it is folded at the
// median, which becomes 0, so that both ends are near 1.
inline double PartQuantile(double doubled_rank, std::size_t present, Tail tail = Tail::kUpper) {
  const double middle = static_cast<double>(present) + 1;
  return (tail == Tail::kEither ? std::abs(doubled_rank - middle) : 0.5 * doubled_rank) / middle;
}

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
