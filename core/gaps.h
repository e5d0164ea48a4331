// Says what a table's missing cells cost, and how to lose less.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/rows.h"

namespace cotail::core {

struct Gaps {
  // For each column.
  std::vector<std::size_t> missing;
  // The rows that have one or more.
  std::vector<const double*> rows;
};

// Whether it has no value in any analysed column, and how many of `rows` are so.
bool IsEmptyRow(const TableView& table, const double* row);
std::size_t CountEmptyRows(const TableView& table, std::span<const double* const> rows);

// Adds a warning to `used`, and a check if over a tenth of the rows that have values are dropped.
// Throws if all are.
void DescribeGaps(const TableView& table, Missing rule, const Gaps& gaps, UsedRows& used);

}  // namespace cotail::core
