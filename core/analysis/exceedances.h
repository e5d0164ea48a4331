// For each column, the set of rows where it is above one of its own quantiles.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core {

class Exceedances {
 public:
  // A missing cell is never above `level`.
  Exceedances(const Standardized& data, double level, const Control& control);

  // An upper bound on what one holds.
  static std::size_t Bytes(std::size_t rows, std::size_t columns);

  std::span<const std::size_t> counts() const { return counts_; }
  bool Has(std::size_t i, std::size_t j) const {
    return ((sets_[j * words_ + i / 64] >> (i % 64)) & 1U) != 0;
  }

  // Takes, for column `i` and a run of earlier columns from `first` on, the
  // number of rows where both exceed.
  using PairVisitor =
      std::function<void(std::size_t i, std::size_t first, std::span<const double>)>;
  // Visits each pair once, from several threads.
  void CountPairs(const PairVisitor& visit, const Control& control) const;

 private:
  std::size_t words_;
  Buffer<std::uint64_t> sets_;
  std::vector<std::size_t> counts_;
};

}  // namespace cotail::core
