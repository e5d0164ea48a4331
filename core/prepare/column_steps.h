// All that touches every cell. Each column goes through it alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/prepare/outline.h"

namespace cotail::core {

// Takes what is made of column `j` for one of Outline::stages, on any thread.
struct ColumnSink {
  // Its new cells, in all of the stage's rows. Optional.
  std::function<void(std::size_t stage, std::size_t j, std::span<const double>)> take_cells;
  // Its doubled ranks, in the rows used.
  std::function<void(std::size_t stage, std::size_t j, std::span<const std::uint32_t>,
                     const RankSummary&)>
      take_ranks;
};

std::vector<ColumnFacts> PrepareColumns(const Outline& outline, const ColumnSink& sink,
                                        const Control& control);

// The same, and keeps all in the outline.
Outline RankWhole(Outline outline, const Control& control);

// What each thread takes for a row, before a drift, a season or a window.
std::size_t BytesToRankRow(std::size_t columns);

}  // namespace cotail::core
