// Each column's top tenth as a set of rows, and what such sets share by chance.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core::checking {

using Columns = std::vector<std::size_t>;

// A season or a correlation that matters shows in this many rows.
inline constexpr std::size_t kSampledRows = 8192;

// Rows as bits, in whole lines.
struct RowSet {
  std::vector<std::uint64_t> high;
  // The rows that have a value. Empty: all.
  std::vector<std::uint64_t> present;
  double high_count = 0;
  double present_count = 0;

  bool Has(std::size_t i) const { return ((high[i / 64] >> (i % 64)) & 1U) != 0; }
  bool IsPresent(std::size_t i) const {
    return present.empty() || ((present[i / 64] >> (i % 64)) & 1U) != 0;
  }
  double share() const { return high_count / present_count; }

  template <typename Visit>
  void ForEachHigh(const Visit& visit) const {
    for (std::size_t w = 0; w < high.size(); ++w) {
      for (std::uint64_t word = high[w]; word != 0; word &= word - 1) {
        visit(64 * w + std::countr_zero(word));
      }
    }
  }
};

// How often sets are high together, beside how often chance would have them so.
struct Coincidence {
  double count = 0;
  double expected = 0;
  // The count if each set were high whenever another is.
  double most = 0;

  // From 0 for chance to 1.
  double excess() const { return most > expected ? (count - expected) / (most - expected) : 0; }
  // Where that many successive rows are worth one.
  double Score(double persistence) const;
};

Coincidence Compare(const RowSet& a, const RowSet& b);

// Any number of threads may share one.
class HighRows {
 public:
  // `data` must outlive this object.
  HighRows(const Standardized& data, const Control& control);

  // An upper bound on what one holds.
  static std::size_t Bytes(std::size_t rows, std::size_t columns);

  const Standardized& data() const { return data_; }
  const RowSet& operator[](std::size_t j) const { return sets_[j]; }

  // For each row, how many of `columns` are high in it.
  std::vector<float> Count(std::span<const std::size_t> columns) const;

  // grouping::Persistence, worked out when it is first asked for.
  double Persistence(std::size_t j) const;
  // The mean over a few of `columns`.
  double Persistence(std::span<const std::size_t> columns) const;

 private:
  const Standardized& data_;
  std::vector<RowSet> sets_;
  mutable std::vector<std::once_flag> measured_;
  mutable std::vector<double> persistence_;
};

// At most `most` of `columns`, evenly spaced.
Columns Spread(std::span<const std::size_t> columns, std::size_t most);

}  // namespace cotail::core::checking
