#include "core/ranks.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace cotail::core {
namespace {

// Rows are visited in no order, so their ranks are fetched this many places ahead.
constexpr std::size_t kPlacesAhead = 32;

// An integer that orders as `value` does, and is the same for 0 and -0.
std::uint64_t OrderedBits(double value) {
  const auto bits = std::bit_cast<std::int64_t>(value + 0.0);
  return static_cast<std::uint64_t>(bits ^
                                    ((bits >> 63) | std::numeric_limits<std::int64_t>::min()));
}

// Ties come unpredictably, so this has no branch.
std::uint32_t Either(bool condition, std::uint32_t then, std::uint32_t otherwise) {
  return otherwise ^ ((then ^ otherwise) & -static_cast<std::uint32_t>(condition));
}

}  // namespace

void Ranker::FindTies(std::size_t present, std::uint64_t row_mask, const std::uint32_t* last_bits) {
  std::uint64_t* keys = keys_.get();
  const auto last_of = [&](std::uint64_t key) { return last_bits[key & row_mask]; };
  const auto agree = [&](std::size_t a, std::size_t b) { return (keys[a] ^ keys[b]) <= row_mask; };
  std::uint32_t first = firsts_[0] = 0;
  std::uint32_t before = last_of(keys[0]);
  for (std::uint32_t n = 1; n < present; ++n) {
    __builtin_prefetch(&last_bits[keys[std::min(n + kPlacesAhead, present - 1)] & row_mask]);
    const bool close = agree(n - 1, n);
    const std::uint32_t last = last_of(keys[n]);
    if (Either(close, last, before) < before) {  // Sorts the run, and starts it again.
      std::size_t end = n;
      while (end < present && agree(n, end)) ++end;
      while (n > 0 && agree(n - 1, n)) --n;
      std::ranges::sort(keys + n, keys + end, {}, last_of);
      first = n;
      before = last_of(keys[n]);
      continue;
    }
    firsts_[n] = first = Either(Either(close, last ^ before, 1) == 0, first, n);
    before = last;
  }
}

// A key is a value's leading bits above its row, so one vectorized sort of plain integers does
// nearly all the work. The value's last bits wait in `doubled`, which is half the size of `values`.
Ranker::Column Ranker::Rank(std::span<const double> values, std::uint32_t* doubled) {
  std::uint64_t* keys = keys_.get();
  const std::uint64_t row_mask = std::bit_ceil(values.size()) - 1;
  std::size_t present = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::uint64_t bits = OrderedBits(values[i]);
    keys[present] = (bits & ~row_mask) | i;
    doubled[i] = static_cast<std::uint32_t>(bits);
    present += std::isnan(values[i]) ? 0 : 1;
  }
  if (present == 0) return {};
  sorter_(keys, present, hwy::SortAscending());
  FindTies(present, row_mask, doubled);

  auto end = static_cast<std::uint32_t>(present);  // Of the tie that place n is in.
  for (std::uint32_t n = end; n-- > 0;) {
    __builtin_prefetch(&doubled[keys[n - std::min<std::size_t>(n, kPlacesAhead)] & row_mask], 1);
    const std::uint32_t first = firsts_[n];
    doubled[keys[n] & row_mask] = first + 1 + end;
    end = Either(first == n, n, end);
  }

  const auto value_of = [&](std::uint64_t key) { return values[key & row_mask]; };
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
