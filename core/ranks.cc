#include "core/ranks.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

namespace cotail::core {

// No tie may reach across the end, and the key there must be in its place already.
std::size_t Ranker::EndOfStretch(std::size_t from) const {
  constexpr std::size_t kLeastPlaces = 256;
  const auto is_near_last = [&](std::size_t n) {
    return keys_[n] - keys_[n - 1] <= kRoundingBits + 2 * row_mask_;
  };
  std::size_t to = from + kLeastPlaces;
  while (to + 1 < present_ && (is_near_last(to) || is_near_last(to + 1))) ++to;
  return to + 1 < present_ ? to : present_;
}

std::uint64_t Ranker::FindTies(std::size_t from, std::size_t to, std::uint64_t bits_below,
                               const std::uint32_t* last_bits) {
  std::uint64_t* const keys = keys_.get();
  std::uint32_t* const firsts = firsts_.get();
  const std::uint64_t row_mask = row_mask_;
  const auto bits_of = [=](std::uint64_t key) {
    return ((key ^ kSignBit) & ~row_mask) | last_bits[key & row_mask];
  };
  std::vector<std::uint32_t> near;  // A place in each run of values that nearly agree.
  std::uint32_t first = 0;
  std::uint64_t before = 0;  // Below the bits of any number.
  for (std::size_t n = from; n < to; ++n) {
    __builtin_prefetch(&last_bits[keys[n + kPlacesAhead] & row_mask]);
    if (bits_of(keys[n]) < before) [[unlikely]] {
      // Sorts the keys that agree with this one, and goes back to the first of them.
      const auto agrees = [=, key = keys[n]](std::size_t at) {
        return (keys[at] ^ key) <= row_mask;
      };
      std::size_t end = n;
      while (end < to && agrees(end)) ++end;
      while (n > from && agrees(n - 1)) --n;
      std::ranges::sort(keys + n, keys + end, {}, bits_of);
      before = 0;
    }
    const std::uint64_t bits = bits_of(keys[n]);
    if (bits - before - 1 < kRoundingBits) [[unlikely]] {
      while (!near.empty() && near.back() >= first) near.pop_back();
      near.push_back(static_cast<std::uint32_t>(n));
    }
    firsts[n - from] = first = bits == before ? first : static_cast<std::uint32_t>(n);
    before = bits;
  }

  const auto bits_at = [=](std::size_t n) { return n < from ? bits_below : bits_of(keys[n]); };
  const auto tie = [=](std::size_t begin, std::size_t end) {
    std::fill_n(firsts + (begin - from), end - begin, static_cast<std::uint32_t>(begin));
  };
  std::size_t done = 0;
  for (const std::uint32_t n : near) {
    if (n >= done) done = TieRounded(n, present_, bits_at, tie);
  }
  return before;
}

// A key is a value's leading bits above its row, so one vectorized sort of plain integers does
// nearly all the work. They are signed, as AVX2 compares no others. The value's last bits wait in
// `doubled`, which is half the size of `values`.
RankSummary Ranker::Rank(std::span<const double> values, std::uint32_t* doubled) {
  std::uint64_t* const keys = keys_.get();
  const std::uint64_t row_mask = std::bit_ceil(values.size()) - 1;
  std::size_t present = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::uint64_t bits = OrderedBits(values[i]);
    keys[present] = ((bits ^ kSignBit) & ~row_mask) | i;
    doubled[i] = static_cast<std::uint32_t>(bits);
    present += std::isnan(values[i]) ? 0 : 1;
  }
  if (present == 0) return {};
  sorter_(reinterpret_cast<std::int64_t*>(keys), present, hwy::SortAscending());
  std::fill_n(keys + present, kPlacesAhead, 0);
  present_ = present;
  row_mask_ = row_mask;

  // A stretch at a time, so that its rows are still in the cache when their ranks are written.
  std::uint64_t bits_below = 0;
  for (std::size_t from = 0, to = 0; from < present; from = to) {
    to = EndOfStretch(from);
    bits_below = FindTies(from, to, bits_below, doubled);
    auto end = static_cast<std::uint32_t>(to);  // Of the tie that place n is in.
    for (std::uint32_t n = end; n-- > from;) {
      const std::uint32_t first = firsts_[n - from];
      doubled[keys[n] & row_mask] = first + 1 + end;
      end = first == n ? n : end;
    }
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
