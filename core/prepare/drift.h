// Finds and removes the slow drift of each column's level. docs/preparation.md has the method.
#pragma once

#include <cstddef>
#include <vector>

#include "cotail/core/matrix.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// The most that one Drift holds.
inline constexpr std::size_t kDriftBytes = 256;

// Where each row of `table` stands for a Drift.
std::vector<double> DriftPositions(const TableView& table);

// `cells` are what RewriteRows made of `source`. Returns what it took from each column.
std::vector<Drift> RemoveDrifts(const TableView& source, const PrepareOptions& options,
                                Matrix& cells, const Control& control);

// Whether Drift::At can use it.
bool IsWellFormed(const Drift& drift);

}  // namespace cotail::core
