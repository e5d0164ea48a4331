// A column's ranks, of which only some were kept.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "cotail/core/margins.h"

namespace cotail::core {

struct RankDigest {
  RankSummary summary;
  // The rows that were kept, as RowBits, and their doubled ranks in order.
  ScratchVector<std::uint64_t> kept;
  ScratchVector<std::uint32_t> ranks;
};

// Reads a digest by row. A rank that was not kept is the column's lowest.
class DigestedRanks {
 public:
  // `digest` is well formed.
  explicit DigestedRanks(RankDigest digest);

  std::uint32_t operator[](std::size_t i) const;
  // Of all rows.
  void CopyTo(std::span<std::uint32_t> ranks) const;

 private:
  RankDigest digest_;
  ScratchVector<std::uint32_t> before_;  // For each word of rows, the ranks that precede it.
};

}  // namespace cotail::core
