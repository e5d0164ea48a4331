#include "core/ranks.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace cotail::core {
namespace {

// An integer that orders as `value` does, and is the same for 0 and -0.
std::uint64_t OrderedBits(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);
  return static_cast<std::uint64_t>(bits ^
                                    ((bits >> 63) | std::numeric_limits<std::int64_t>::min()));
}

}  // namespace

// A key is a value's leading bits above its row, so one vectorized sort of
// plain integers does nearly all the work. Only runs of keys that agree in
// those bits need the values again.
Ranker::Column Ranker::Rank(std::span<const double> values, std::uint32_t* doubled) {
  std::uint64_t* keys = keys_.get();
  std::uint64_t least = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t most = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    least = std::min(least, OrderedBits(value));
    most = std::max(most, OrderedBits(value));
  }
  if (least > most) return {};

  const int unused_bits = std::countl_zero((most - least) | 1U);
  const std::uint64_t row_mask = std::bit_ceil(values.size()) - 1;
  std::size_t present = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    keys[present] = (((OrderedBits(values[i]) - least) << unused_bits) & ~row_mask) | i;
    present += std::isnan(values[i]) ? 0 : 1;
  }
  sorter_(keys, present, hwy::SortAscending());

  const auto value_of = [&](std::uint64_t key) { return values[key & row_mask]; };
  const auto by_value = [&](std::uint64_t a, std::uint64_t b) { return value_of(a) < value_of(b); };
  for (std::size_t begin = 0; begin < present;) {
    std::size_t end = begin + 1;
    while (end < present && (keys[begin] ^ keys[end]) <= row_mask) ++end;
    if (end == begin + 1) {
      doubled[keys[begin++] & row_mask] = static_cast<std::uint32_t>(2 * end);
      continue;
    }
    if (!std::is_sorted(keys + begin, keys + end, by_value)) {
      std::sort(keys + begin, keys + end, by_value);
    }
    while (begin < end) {
      std::size_t tied = begin + 1;
      while (tied < end && !by_value(keys[begin], keys[tied])) ++tied;
      const auto rank = static_cast<std::uint32_t>(begin + 1 + tied);
      while (begin < tied) doubled[keys[begin++] & row_mask] = rank;
    }
  }

  if (present < values.size()) {
    const std::uint32_t lowest = doubled[keys[0] & row_mask];
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i])) doubled[i] = lowest;
    }
  }
  return {present, value_of(keys[0]), value_of(keys[present - 1])};
}

}  // namespace cotail::core
