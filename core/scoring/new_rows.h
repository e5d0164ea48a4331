// Checks new rows, and finds where each stands in time beside a fit's own.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "core/prepare/changes.h"
#include "core/prepare/seasons.h"
#include "cotail/core/fit.h"

namespace cotail::core {

struct PlacedRow {
  const double* cells = nullptr;
  // The row to change from. Null if the fit takes changes and there is none.
  const double* before = nullptr;
  // Of the season.
  std::size_t part = 0;
  bool has_gap = false;
  double time = NAN;
  // How many new rows came before it. Negative for the fit's own.
  double count = 0;
};

// Immutable. `fit` must outlive it.
class RowPlacer {
 public:
  explicit RowPlacer(const PortableFit& fit);

  Tail tail(std::size_t j) const { return tails_[j]; }
  // As Prepared::own_values. NaN without a row to change from.
  double Value(const PlacedRow& row, std::size_t j) const {
    if (row.before == nullptr) return NAN;
    const double value = ChangeOf(fit_.options.changes, row.cells[j], row.before[j]);
    if (fit_.drifts.empty()) return value;
    const auto place = static_cast<double>(fit_.end.next_place) + row.count;
    return value - fit_.drifts[j].At(fit_.end.has_times ? row.time : place);
  }

  // With a window, the rows that it may reach come first. Throws for the first row or cell that
  // cannot be scored.
  std::vector<PlacedRow> Place(const NewRows& rows, Missing missing, const Control& control) const;

 private:
  void CheckSizes(const NewRows& rows) const;
  std::vector<PlacedRow> LineUp(const NewRows& rows) const;
  void RefuseCells(const double* cells, std::size_t number) const;
  bool Inspect(const PlacedRow& row, std::size_t number, Missing missing) const;
  std::size_t PartOfRow(const PlacedRow& row) const;
  void RequirePart(std::size_t part, std::size_t number) const;

  const PortableFit& fit_;
  TableView names_;  // Without rows.
  std::vector<Tail> tails_;
  Seasons seasons_;
  std::string needs_times_;  // The option that does, if any.
};

}  // namespace cotail::core
