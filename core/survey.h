// A first look at each column: its gaps, and its first cell that cannot be used. All that is
// decided for a table as a whole, before its ranks, follows from this and from the times.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/bits.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

struct CellRules {
  Missing missing = Missing::kDrop;
  bool takes_logarithm = false;
  // For given margins, the tail that must leave no cell below 0.
  std::optional<Tail> given;

  // For a table that is to be prepared so.
  static CellRules Of(const PrepareOptions& options);

  bool Refuses(double cell) const {
    if (std::isnan(cell)) return missing == Missing::kRefuse;
    return std::isinf(cell) || (takes_logarithm && cell <= 0) ||
           (given && Orient(cell, *given) < 0);
  }
  // For such a cell, in the row with that number.
  Error Refusal(const TableView& table, std::size_t number, std::size_t j, double cell) const;
};

struct CellFault {
  std::size_t row = 0;  // In the table, from 0.
  double cell = 0;
};

struct ColumnSurvey {
  std::size_t missing = 0;
  // The rows that have a value, as RowBits. Empty if none is missing.
  ScratchVector<std::uint64_t> present;
  std::optional<CellFault> fault;

  bool Has(std::size_t row) const { return missing == 0 || HasBit(present, row); }
};

struct Survey {
  std::size_t rows = 0;
  std::vector<ColumnSurvey> columns;

  // The rows that have a value in every column, and those that have one in any.
  RowBits CompleteRows() const;
  RowBits FilledRows() const;
};

Survey SurveyTable(const TableView& table, const CellRules& rules, const Control& control);

// Throws for the fault in the first row that has one. `Column` has a member `fault`.
template <typename Column>
void RefuseFaults(const TableView& table, const CellRules& rules,
                  const std::vector<Column>& columns) {
  std::optional<CellFault> first;
  std::size_t column = 0;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    const std::optional<CellFault>& fault = columns[j].fault;
    if (!fault || (first && first->row <= fault->row)) continue;
    first = fault;
    column = j;
  }
  if (first) throw rules.Refusal(table, table.row_number(first->row), column, first->cell);
}

}  // namespace cotail::core
