#pragma once

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "core/buffer.h"
#include "cotail/core/margins.h"

namespace cotail::core {

inline constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63U;

// An integer that orders as `value` does, and is the same for 0 and -0.
inline std::uint64_t OrderedBits(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);
  return static_cast<std::uint64_t>(bits ^
                                    ((bits >> 63) | std::numeric_limits<std::int64_t>::min()));
}

inline double FromOrderedBits(std::uint64_t bits) {
  return std::bit_cast<double>((bits & kSignBit) != 0 ? bits ^ kSignBit : ~bits);
}

// Values that would be equal but for rounding tie, as 1.3 - 1.2 and 2.3 - 2.2 do. A subtraction
// lifts the last bit of its terms far up, so they need agree in only eight digits.
inline constexpr std::uint64_t kRoundingBits = std::uint64_t{1} << 26U;
// They must also be nearer than this, both in units of the step to the next value and outright.
// Chance then joins one pair among ten million values, and counters or clocks none.
inline constexpr double kMostRounding = 1e-7;

// For `low` up to `high`. `step` is the longer of those to the values on either side.
inline bool IsRounding(double low, double high, double step) {
  return OrderedBits(high) - OrderedBits(low) <= kRoundingBits &&
         high - low < kMostRounding * std::min(step, 1.0);
}

// Among `count` rising values, takes those around place `n` that agree in eight digits. Calls
// tie(first, end) if they are one value, and returns `end`.
template <typename BitsAt, typename Tie>
std::size_t TieRounded(std::size_t n, std::size_t count, const BitsAt& bits_at, const Tie& tie) {
  const auto agrees = [&](std::size_t at) {
    return bits_at(at) - bits_at(at - 1) <= kRoundingBits;
  };
  const auto value = [&](std::size_t at) { return FromOrderedBits(bits_at(at)); };
  std::size_t first = n;
  std::size_t end = n + 1;
  while (first > 0 && agrees(first)) --first;
  while (end < count && agrees(end)) ++end;
  if (bits_at(first) == bits_at(end - 1)) return end;
  const double step = std::max(first > 0 ? value(first) - value(first - 1) : 0,
                               end < count ? value(end) - value(end - 1) : 0);
  if (IsRounding(value(first), value(end - 1), step)) tie(first, end);
  return end;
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
      : keys_(AllocateBuffer<std::uint64_t>(rows + kPlacesAhead)),
        firsts_(AllocateBuffer<std::uint32_t>(rows)) {}

  // Writes twice the average rank of each value among those present, tied by TieRounded. A NaN gets
  // the lowest of these. With none present, what is written means nothing.
  RankSummary Rank(std::span<const double> values, std::uint32_t* doubled);

 private:
  // Rows are visited in no order, so they are fetched this many places ahead. The keys have as
  // much room at their end.
  static constexpr std::size_t kPlacesAhead = 32;

  // Where the places that are ranked together with `from` end, among the sorted keys.
  std::size_t EndOfStretch(std::size_t from) const;
  // Fills firsts_ for a stretch, putting keys in order that agree but for their rows. Returns the
  // bits of its last value, which are the next one's `bits_below`.
  std::uint64_t FindTies(std::size_t from, std::size_t to, std::uint64_t bits_below,
                         const std::uint32_t* last_bits);

  Buffer<std::uint64_t> keys_;
  Buffer<std::uint32_t> firsts_;  // For each place in a stretch, the first place with its value.
  std::size_t present_ = 0;
  std::uint64_t row_mask_ = 0;
  hwy::Sorter sorter_;
};

}  // namespace cotail::core
