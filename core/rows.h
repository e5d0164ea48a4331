// Checks a table's shape, and decides which rows are used.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/survey.h"
#include "cotail/core/margins.h"
#include "cotail/core/table.h"

namespace cotail::core {

// Doubled ranks must fit 32 bits.
inline constexpr std::size_t kMostRows = (std::size_t{1} << 31U) - 1;

struct UsedRows {
  std::vector<std::uint32_t> indices;  // In the table, from 0.
  std::vector<std::string> warnings;   // About missing cells.
  std::vector<Check> checks;
};

// Throws unless `table` is well formed, and has a row and two columns.
void CheckShape(const TableView& table);

// For what needs more than ranks: throws where the table has given up its cells, or never had them.
void RequireCells(const TableView& table);

// Where each row begins.
std::vector<const double*> RowPointers(const TableView& table);

// That share of `rows`, rounded down as a decimal is.
std::size_t ShareOf(std::size_t rows, double share);

// Throws if none is left, or if a column has no values.
UsedRows FindUsedRows(const TableView& table, const Survey& survey, Missing rule);

}  // namespace cotail::core
