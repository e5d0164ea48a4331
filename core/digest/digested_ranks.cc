#include "core/digest/digested_ranks.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/bits.h"

namespace cotail::core {

DigestedRanks::DigestedRanks(RankDigest digest)
    : digest_(std::move(digest)), before_(digest_.kept.size(), digest_.kept.get_allocator()) {
  for (std::size_t w = 1; w < before_.size(); ++w) {
    before_[w] = before_[w - 1] + std::popcount(digest_.kept[w - 1]);
  }
}

std::uint32_t DigestedRanks::operator[](std::size_t i) const {
  if (!HasBit(digest_.kept, i)) return digest_.summary.lowest_rank;
  const std::uint64_t earlier = digest_.kept[i / 64] & ((std::uint64_t{1} << (i % 64)) - 1);
  return digest_.ranks[before_[i / 64] + std::popcount(earlier)];
}

void DigestedRanks::CopyTo(std::span<std::uint32_t> ranks) const {
  std::ranges::fill(ranks, digest_.summary.lowest_rank);
  auto next = digest_.ranks.begin();
  ForEachBit(digest_.kept, [&](std::size_t i) { ranks[i] = *next++; });
}

}  // namespace cotail::core
