// Ranks each value among those of its own part of a cycle.
//
// A value becomes its quantile there, rank / (n + 1). The lowest of a part becomes 0,
// so that a dry day is as dry in every month and rows of zeros stay the lowest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/prepare/cycle.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// For each part, its rows.
using PartRows = std::vector<std::vector<std::uint32_t>>;

// `cells` are what RewriteRows made of `source`. Rows that will be dropped are in no
// part. Throws for a part that has rows, but too few.
PartRows DivideRows(const Matrix& cells, const TableView& source, const PrepareOptions& options);

// Replaces the values in `parts`. Returns each column's Prepared::top_ties.
std::vector<std::size_t> RankWithinParts(const PartRows& parts, Matrix& cells,
                                         const Control& control);

// Gives new values the quantiles that RankWithinParts gave the fit's.
class PartScale {
 public:
  PartScale(const Matrix& cells, std::span<const std::uint32_t> rows);

  bool empty() const { return starts_.back() == 0; }
  std::size_t bytes() const { return 8 * (sorted_.capacity() + starts_.capacity()) + 64; }
  // Above the part's range the quantile stays below 1 and keeps the values' order.
  double Quantile(std::size_t j, double value) const;

 private:
  std::vector<double> sorted_;  // Column after column.
  std::vector<std::size_t> starts_;
};

}  // namespace cotail::core
