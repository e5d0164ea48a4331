// Finds and removes the slow drift of each column's level. docs/preparation.md has the method.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "cotail/core/prepare.h"

namespace cotail::core {

// The most that one Drift holds.
inline constexpr std::size_t kDriftBytes = 256;

// Where each row of `table` stands for a Drift.
std::vector<double> DriftPositions(const TableView& table);

// For the last `rows` rows of a table. Threads may share one.
class DriftRemover {
 public:
  DriftRemover(const TableView& source, std::size_t rows, const PrepareOptions& options);

  // Returns what it took from the column.
  Drift Remove(std::span<double> column) const;

 private:
  std::vector<double> positions_;
  bool are_in_order_;
  std::vector<std::size_t> parts_;
  std::size_t part_count_;
  std::vector<double> cycles_;
};

// Whether Drift::At can use it.
bool IsWellFormed(const Drift& drift);

}  // namespace cotail::core
