#include "core/scoring/new_rows.h"

#include <algorithm>
#include <string>

#include "core/message.h"
#include "core/prepare/cycle.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// Each call has its own rule for them.
PrepareOptions AllowingGaps(PrepareOptions options) {
  options.margin.missing = Missing::kNotExtreme;
  return options;
}

double TimeOfRow(const NewRows& rows, std::size_t i) {
  return rows.times.empty() ? NAN : rows.times[i];
}

}  // namespace

RowPlacer::RowPlacer(const PortableFit& fit)
    : fit_(fit),
      names_{.width = fit.columns.size(), .names = fit.names},
      rewriter_(names_, AllowingGaps(fit.options)) {}

std::vector<PlacedRow> RowPlacer::Place(const NewRows& rows, Missing missing,
                                        const Control& control) const {
  std::vector<PlacedRow> placed(CountRows(rows));
  if (!rows.previous.empty()) rewriter_.Inspect(rows.previous.data(), rows.first_row);
  for (std::size_t i = 0; i < placed.size(); ++i) {
    if (i % 256 == 0) control.ThrowIfCancelled();
    PlacedRow& row = placed[i];
    row.cells = &rows.cells[i * names_.width];
    row.before = fit_.options.changes == Changes::kNone ? row.cells : RowBefore(rows, i);
    row.has_gap = Inspect(row, rows.first_row + i, missing);
    if (row.before != nullptr && fit_.options.has_season()) {
      row.part = PartOfRow(rows.first_row + i, rows.rows_before + i, TimeOfRow(rows, i));
    }
  }
  return placed;
}

std::size_t RowPlacer::CountRows(const NewRows& rows) const {
  const std::size_t d = names_.width;
  const std::size_t count = rows.cells.size() / d;
  const auto require = [](bool holds, const char* what, std::size_t value, std::string_view rule) {
    RequireOption(holds, what, static_cast<double>(value), rule);
  };
  require(rows.cells.size() % d == 0, "the number of cells", rows.cells.size(),
          "a multiple of the fit's " + PlainCount(d, "column"));
  require(rows.times.empty() || rows.times.size() == count, "the number of times",
          rows.times.size(), "0 or the number of rows");
  require(rows.previous.empty() || rows.previous.size() == d, "the length of the previous row",
          rows.previous.size(), "0 or the number of columns");
  return count;
}

// The times must show that the first row follows the fit's last. A later one follows the row
// before it unless they show otherwise.
const double* RowPlacer::RowBefore(const NewRows& rows, std::size_t i) const {
  const FitEnd& end = fit_.end;
  const double time = TimeOfRow(rows, i);
  if (i == 0 && rows.previous.empty()) {
    const double step = time - end.last_time;
    const bool follows = rows.rows_before == 0 && step > 0 && step <= end.longest_step;
    return follows ? end.last_rows.data() : nullptr;
  }
  const double step = time - (i == 0 ? rows.previous_time : TimeOfRow(rows, i - 1));
  if (std::isfinite(end.hole_step) && (step < 0 || step > end.hole_step)) return nullptr;
  return i == 0 ? rows.previous.data() : &rows.cells[(i - 1) * names_.width];
}

// Returns whether the row has a gap.
bool RowPlacer::Inspect(const PlacedRow& row, std::size_t number, Missing missing) const {
  const bool given = fit_.options.margin.margins == Margins::kGiven;
  bool regular = !given && fit_.options.changes == Changes::kNone;
  for (const double cell : std::span(row.cells, names_.width)) regular &= std::isfinite(cell);
  if (regular) return false;
  rewriter_.Inspect(row.cells, number);
  bool has_gap = false;
  for (std::size_t j = 0; j < names_.width; ++j) {
    if (std::isnan(row.cells[j]) && missing == Missing::kRefuse) {
      throw CellError(names_, number, j, "the cell is missing, which the fit refuses",
                      "MISSING_CELL");
    }
    const double value = Value(row, j);
    if (std::isinf(value)) throw CellError(names_, number, j, "the change is infinite");
    if (given && Orient(value, tail(j)) < 0) {
      throw CellError(names_, number, j,
                      "the value " + NumberText(value) + " must be 0 or " +
                          (tail(j) == Tail::kLower ? "less" : "more") +
                          " for the fit's given margins");
    }
    has_gap |= std::isnan(value);
  }
  return has_gap;
}

std::size_t RowPlacer::PartOfRow(std::size_t number, std::size_t rows_before, double time) const {
  const FitEnd& end = fit_.end;
  const Cycle cycle{fit_.options.season, fit_.options.season_rows};
  if (cycle.season != Season::kNone && !std::isfinite(time)) {
    throw NoTimeError(number, cycle.Option());
  }
  std::size_t place = end.next_place + rows_before;
  if (const double steps = (time - end.last_time) / end.even_step;
      cycle.rows > 0 && std::isfinite(steps)) {
    const auto length = static_cast<double>(cycle.rows);
    place = end.next_place - 1 +
            static_cast<std::size_t>(std::fmod(std::round(steps), length) + length);
  }
  const std::size_t part = cycle.Locate(place, InGregorian(time, end.calendar)).part;
  const auto has_part = [&](const ColumnScale& column) { return column.parts[part].cells() > 0; };
  if (std::ranges::any_of(fit_.columns, has_part)) return part;
  throw RowError(number,
                 "the fit ranks by " + cycle.Option() + ", and has no row of " +
                     cycle.PartName(part) + " to compare this one with",
                 "SHORT_SEASON");
}

}  // namespace cotail::core
