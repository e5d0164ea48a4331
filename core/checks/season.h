// Finds the cycle that makes columns high together.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/checks/cycle_cells.h"
#include "core/checks/high_rows.h"

namespace cotail::core::checking {

struct SeasonFinding {
  Cycle cycle;
  // The share of the columns' coincidences beyond chance that they would keep if each
  // were moved by whole cycles.
  double share = 0;
  // Whether the table has rows enough to rank within this cycle's parts.
  bool can_rank = false;
  // Whether the table holds so few turns that the cycle can pass for a trend.
  bool is_slow = false;
};

class SeasonSearch {
 public:
  // `high` must outlive this object.
  explicit SeasonSearch(const HighRows& high);

  // The cycle that explains half or more of why `columns` coincide, if one does: one of
  // the calendar's, or else a number of rows.
  std::optional<SeasonFinding> Explain(std::span<const std::size_t> columns) const;

 private:
  std::optional<SeasonFinding> Test(const CycleCells& cells, const Columns& columns,
                                    double least_score) const;
  std::size_t Period(const Columns& columns) const;

  const HighRows& high_;
  std::vector<CycleCells> calendar_;
};

}  // namespace cotail::core::checking
