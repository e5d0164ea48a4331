// For each column, the set of rows where it is above one of its own quantiles.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/bits.h"
#include "core/buffer.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// Whether values tied at a column's top are above a level that their average rank is not.
enum class TopTies : std::uint8_t { kByRank, kAbove };

// The least doubled rank of column `j` that is above the quantile `level`, with TopTies::kAbove
// unless the ties are most of the column. For a level above a half, a missing cell never is.
std::uint32_t LeastRankAbove(const Standardized& data, std::size_t j, double level);

// The doubled rank that missing cells share with the lowest value. 0 if none is missing.
std::uint32_t GapRank(const Standardized& data, std::size_t j);

// The rows in which column `j` has a value, as RowBits. Empty if it has one in all.
std::span<const std::uint64_t> PresentRows(const Standardized& data, std::size_t j);

// Visits the rows that `present` lacks, from `first`, a multiple of 64, to `end`.
template <typename Visit>
void ForEachGap(std::span<const std::uint64_t> present, std::size_t first, std::size_t end,
                const Visit& visit) {
  for (std::size_t w = first / 64; !present.empty() && 64 * w < end; ++w) {
    for (std::uint64_t word = ~present[w]; word != 0; word &= word - 1) {
      if (const std::size_t i = 64 * w + std::countr_zero(word); i < end) visit(i);
    }
  }
}

// Adds to `set` each place of `ranks` that holds `least` or more. `least` is above 0.
void MarkAtLeast(const std::uint32_t* ranks, std::size_t count, std::uint32_t least,
                 std::uint64_t* set);

// Writes to counts[s] the size of the intersection of `set` with set s of
// `others`, which holds `count` sets one after the other. Each is `words` long.
void CountIntersections(const std::uint64_t* set, const std::uint64_t* others, std::size_t count,
                        std::size_t words, double* counts);

// Some of the rows in which a column has a value. The bits live elsewhere.
struct RowSet {
  std::span<const std::uint64_t> bits;
  double count = 0;
  std::span<const std::uint64_t> present;  // Empty: all rows.
  double present_count = 0;

  // Among `rows` rows, none of them missing.
  static RowSet Of(std::span<const std::uint64_t> bits, std::size_t rows) {
    return {bits, CountShared(bits, bits), {}, static_cast<double>(rows)};
  }

  bool Has(std::size_t i) const { return HasBit(bits, i); }
  bool IsPresent(std::size_t i) const { return present.empty() || HasBit(present, i); }
  double share() const { return count / present_count; }

  // Its count in the rows where `other` has a value, and the rows where both have one.
  double CountWith(const RowSet& other) const {
    return other.present.empty() ? count : CountShared(bits, other.present);
  }
  double RowsWith(const RowSet& other) const;

  template <typename Visit>
  void ForEach(const Visit& visit) const {
    ForEachBit(bits, visit);
  }
};

// Of two sets that share `both` rows, on the rows where both columns have a value. NaN if there
// are none.
double PairChi(const RowSet& a, const RowSet& b, double both);

// A missing cell is never above the level. Any number of threads may share one.
class Exceedances {
 public:
  // Of all columns, or of `columns`, which then go by their places in that list. `data` must
  // outlive this object.
  Exceedances(const Standardized& data, double level, TopTies ties, const Control& control,
              std::span<const std::size_t> columns = {});

  // An upper bound on what one holds, with what MeanChi allocates.
  static std::size_t Bytes(std::size_t rows, std::size_t columns);

  const Standardized& data() const { return data_; }
  std::span<const RowSet> sets() const { return sets_; }
  const RowSet& operator[](std::size_t j) const { return sets_[j]; }

  // For each row from `begin`, a multiple of 64, to `end`: how many of `columns` are above in it.
  std::vector<float> CountInRows(std::span<const std::size_t> columns, std::size_t begin,
                                 std::size_t end) const;

  // Takes, for column `i` and a run of earlier columns from `first` on, the
  // number of rows where both exceed.
  using PairVisitor =
      std::function<void(std::size_t i, std::size_t first, std::span<const double>)>;
  // Visits each pair once. Threads share the columns, and a column's runs come in order.
  void CountPairs(const PairVisitor& visit, const Control& control) const;

  // The mean of PairChi over the pairs that have rows in common.
  double MeanChi(const Control& control) const;

 private:
  const Standardized& data_;
  std::size_t words_;
  std::vector<RowSet> sets_;
  Buffer<std::uint64_t> bits_;  // Those of all sets, one after the other.
};

}  // namespace cotail::core
