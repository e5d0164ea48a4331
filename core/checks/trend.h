// Finds the columns whose extremes are eras.
#pragma once

#include "core/checks/high_rows.h"

namespace cotail::core::checking {

// A column's rows are cut into this many eras.
inline constexpr std::size_t kEras = 16;

enum class Drift : std::uint8_t {
  kNone,
  // Most of its ranks' variance lies between eras, or a fair part does and moves smoothly.
  // One long event can do that to a column now and then.
  kLikely,
  // Nearly all of it does, as in a random walk or a counter.
  kPlain,
};

// One for each column.
std::vector<Drift> FindDrifts(const HighRows& high, const Control& control);

}  // namespace cotail::core::checking
