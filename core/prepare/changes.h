// Turns raw rows into the values that are ranked: their changes, towards each column's tail.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "cotail/core/matrix.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// `value` itself for Changes::kNone.
double ChangeOf(Changes changes, double value, double before);

class RowRewriter {
 public:
  // For rows laid out as those of `layout` are. It keeps none of that table's cells.
  RowRewriter(const TableView& layout, const PrepareOptions& options);

  // Throws for a cell of row `number` that cannot be used.
  void Inspect(const double* row, std::size_t number) const;
  // Both rows have been inspected. `before` is read only for changes. The tail is not applied.
  double Change(const double* row, const double* before, std::size_t j) const {
    const std::size_t at = layout_.position(j);
    return changes_ == Changes::kNone ? row[at] : ChangeOf(changes_, row[at], before[at]);
  }
  Tail tail(std::size_t j) const { return tails_[j]; }

 private:
  TableView layout_;
  Changes changes_;
  Missing missing_;
  std::vector<Tail> tails_;
};

// Every row of `table`, less the first where changes are taken. The tails are not applied.
Matrix RewriteRows(const TableView& table, const PrepareOptions& options, const Control& control);

// Makes the changes across a hole in the times missing, and adds the check `holes` if any are.
void LeaveOutHoles(const TableView& table, Matrix& changes, std::vector<Check>& checks);

// Adds the check `one_sign` if Tail::kBoth meets columns for which it is but one tail.
void CheckSigns(const TableView& table, const PrepareOptions& options, std::vector<Check>& checks);

}  // namespace cotail::core
