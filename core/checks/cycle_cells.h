// Which cycle a series repeats, and how much of it comes back in every turn.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/prepare/cycle.h"

namespace cotail::core::checking {

// Cycles that run at once, the longest first. Each combination of their parts is a part of the
// whole, whose turns are those of the first.
using Cycles = std::vector<Cycle>;

// Rows in cells: a cell is one part of the cycle in one turn, such as March 2001. Only
// different turns are compared, so that a long event or a trend is not taken for a season.
class CycleCells {
 public:
  // `rows` are rising indices into `data`. Each series has a value for each.
  CycleCells(const Standardized& data, Cycles cycles, std::vector<std::uint32_t> rows);

  const Cycles& cycles() const { return cycles_; }
  std::span<const std::uint32_t> rows() const { return rows_; }
  std::size_t turns() const { return parts_used_ == 0 ? 0 : cells_.size() / parts_used_; }
  // Of the parts that have rows.
  double smallest_part() const;

  struct Variances {
    double total = 0;
    // The covariance of two rows of one part in different turns.
    double recurring = 0;
  };
  // The mean of `series` is 0.
  Variances Split(std::span<const float> series) const;
  // How clearly the parts differ, beside how their cells do: an analysis of variance.
  double Score(std::span<const float> series) const;

 private:
  struct Cell {
    std::uint32_t part = 0;
    std::uint32_t rows = 0;
  };
  struct Sums {
    std::vector<double> of_cells;
    std::vector<double> of_parts;
  };
  Sums Add(std::span<const float> series) const;

  Cycles cycles_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> cell_of_row_;
  std::vector<Cell> cells_;  // In order of time.
  std::vector<double> part_rows_;
  std::size_t parts_used_ = 0;
};

// The length of the cycle that `series`, whose mean is 0, most clearly repeats three
// times or more. 0 if none stands out from what independent values would give.
std::size_t FindPeriod(std::span<const float> series);

}  // namespace cotail::core::checking
