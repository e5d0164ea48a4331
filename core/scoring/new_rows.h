// Checks new rows, and finds where each stands in time beside a fit's own.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "core/prepare/changes.h"
#include "cotail/core/fit.h"

namespace cotail::core {

struct PlacedRow {
  const double* cells = nullptr;
  // The row to change from. Null if the fit takes changes and there is none.
  const double* before = nullptr;
  // Of the season.
  std::size_t part = 0;
  bool has_gap = false;
};

// Immutable. `fit` must outlive it.
class RowPlacer {
 public:
  explicit RowPlacer(const PortableFit& fit);

  Tail tail(std::size_t j) const { return rewriter_.tail(j); }
  // The cell or its change, before the tail is applied. NaN without a row to change from.
  double Value(const PlacedRow& row, std::size_t j) const {
    return row.before == nullptr ? NAN : rewriter_.Change(row.cells, row.before, j);
  }

  // Throws for the first row or cell that cannot be scored.
  std::vector<PlacedRow> Place(const NewRows& rows, Missing missing, const Control& control) const;

 private:
  std::size_t CountRows(const NewRows& rows) const;
  const double* RowBefore(const NewRows& rows, std::size_t i) const;
  bool Inspect(const PlacedRow& row, std::size_t number, Missing missing) const;
  std::size_t PartOfRow(std::size_t number, std::size_t rows_before, double time) const;

  const PortableFit& fit_;
  TableView names_;  // Without rows.
  RowRewriter rewriter_;
};

}  // namespace cotail::core
