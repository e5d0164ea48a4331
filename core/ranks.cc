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
  const std::uint64_t row_mask = std::bit_ceil(values.size()) - 1;
  std::size_t present = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    keys[present] = (OrderedBits(values[i]) & ~row_mask) | i;
    present += std::isnan(values[i]) ? 0 : 1;
  }
  if (present == 0) return {};
  sorter_(keys, present, hwy::SortAscending());

  // Runs start unpredictably, so they are noted without a branch and mended afterwards.
  std::uint32_t* edges = edges_.get();
  std::size_t count = 0;
  bool in_run = false;
  for (std::uint32_t n = 0; n < present; ++n) {
    __builtin_prefetch(&doubled[keys[std::min<std::size_t>(n + 32, present - 1)] & row_mask], 1);
    doubled[keys[n] & row_mask] = 2 * (n + 1);
    const bool continues = n + 1 < present && (keys[n] ^ keys[n + 1]) <= row_mask;
    edges[count] = n;
    count += continues != in_run ? 1 : 0;
    in_run = continues;
  }

  const auto value_of = [&](std::uint64_t key) { return values[key & row_mask]; };
  const auto by_value = [&](std::uint64_t a, std::uint64_t b) { return value_of(a) < value_of(b); };
  for (std::size_t run = 0; run < count; run += 2) {
    const std::uint64_t* ahead = keys + edges[std::min(run + 16, count - 2)];
    __builtin_prefetch(&values[ahead[0] & row_mask]);
    __builtin_prefetch(&values[ahead[1] & row_mask]);
    std::size_t begin = edges[run];
    const std::size_t end = edges[run + 1] + 1;
    bool all_tied = true;
    for (std::size_t n = begin; n < end; ++n) {
      all_tied &= value_of(keys[n]) == value_of(keys[begin]);
      doubled[keys[n] & row_mask] = static_cast<std::uint32_t>(begin + 1 + end);
    }
    if (all_tied) continue;
    std::sort(keys + begin, keys + end, by_value);
    while (begin < end) {
      std::size_t tied = begin + 1;
      while (tied < end && !by_value(keys[begin], keys[tied])) ++tied;
      const auto rank = static_cast<std::uint32_t>(begin + 1 + tied);
      while (begin < tied) doubled[keys[begin++] & row_mask] = rank;
    }
  }

  const std::uint32_t lowest = doubled[keys[0] & row_mask];
  if (present < values.size()) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i])) doubled[i] = lowest;
    }
  }
  return {present, value_of(keys[0]), value_of(keys[present - 1]), lowest,
          doubled[keys[present - 1] & row_mask]};
}

}  // namespace cotail::core
