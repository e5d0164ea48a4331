#include "core/scoring/new_rows.h"

#include <algorithm>
#include <string>

#include "core/message.h"
#include "core/prepare/columns.h"
#include "core/times.h"

namespace cotail::core {
namespace {

std::string OptionNeedingTimes(const PortableFit& fit) {
  if (const Seasons seasons(fit.options); seasons.needs_times()) return seasons.Option();
  if (fit.options.within_seconds > 0) return "a duration for `within`";
  return fit.options.detrend && fit.end.has_times ? "the fit's `detrend`" : "";
}

// Adds rows of that `width`. Those beyond `times` have none.
void AddRows(std::span<const double> cells, std::size_t width, std::span<const double> times,
             std::vector<PlacedRow>& rows) {
  for (std::size_t i = 0; i < cells.size() / width; ++i) {
    rows.push_back({.cells = &cells[i * width], .time = i < times.size() ? times[i] : NAN});
  }
}

}  // namespace

RowPlacer::RowPlacer(const PortableFit& fit)
    : fit_(fit),
      names_{.width = fit.columns.size(), .names = fit.names},
      tails_(ColumnTails(names_, fit.options)),
      seasons_(fit.options),
      needs_times_(OptionNeedingTimes(fit)) {}

std::vector<PlacedRow> RowPlacer::Place(const NewRows& rows, Missing missing,
                                        const Control& control) const {
  CheckSizes(rows);
  std::vector<PlacedRow> placed = LineUp(rows);
  const std::size_t count = rows.cells.size() / names_.width;
  for (std::size_t i = 0; i + count < placed.size(); ++i) {
    RefuseCells(placed[i].cells, rows.first_row);
  }
  const std::size_t earlier = std::min(placed.size() - count, fit_.end.window_rows);
  placed.erase(placed.begin(), placed.end() - static_cast<std::ptrdiff_t>(count + earlier));
  for (std::size_t i = 0; i < placed.size(); ++i) {
    if (i % 256 == 0) control.ThrowIfCancelled();
    PlacedRow& row = placed[i];
    const bool is_new = i >= earlier;
    const std::size_t number = rows.first_row + (is_new ? i - earlier : 0);
    const bool needs_time = row.before != nullptr || fit_.options.within_seconds > 0;
    if (needs_time && !needs_times_.empty() && !std::isfinite(row.time)) {
      throw NoTimeError(number, needs_times_);
    }
    row.has_gap = Inspect(row, number, is_new ? missing : Missing::kDrop);
    if (row.before == nullptr || !fit_.options.has_season()) continue;
    row.part = PartOfRow(row);
    if (is_new) RequirePart(row.part, number);
  }
  return placed;
}

void RowPlacer::CheckSizes(const NewRows& rows) const {
  const std::size_t d = names_.width;
  const auto require = [](bool holds, const char* what, std::size_t value, std::string_view rule) {
    RequireOption(holds, what, static_cast<double>(value), rule);
  };
  require(rows.cells.size() % d == 0, "the number of cells", rows.cells.size(),
          "a multiple of the fit's " + PlainCount(d, "column"));
  require(rows.times.empty() || rows.times.size() == rows.cells.size() / d, "the number of times",
          rows.times.size(), "0 or the number of rows");
  const std::size_t previous = rows.previous.size() / d;
  require(rows.previous.size() % d == 0 && previous <= fit_.end.window_rows + 1,
          "the length of the previous row", rows.previous.size(),
          fit_.end.window_rows == 0 ? "0 or the number of columns"
                                    : "that of a window's rows or fewer");
  require(rows.earlier_times.empty() || rows.earlier_times.size() + 1 == previous,
          "the number of earlier times", rows.earlier_times.size(), "0 or that of their rows");
}

// The fit's last rows, the previous ones and the batch, each with the row to change from. The times
// must show that the first new row follows the fit's last. A later one follows the row before it
// unless they show otherwise.
std::vector<PlacedRow> RowPlacer::LineUp(const NewRows& rows) const {
  const FitEnd& end = fit_.end;
  const std::size_t d = names_.width;
  std::vector<PlacedRow> line;
  line.reserve((end.last_rows.size() + rows.previous.size() + rows.cells.size()) / d);
  AddRows(rows.previous, d, rows.earlier_times, line);
  if (!line.empty()) line.back().time = rows.previous_time;
  const bool starts_here = line.size() == rows.rows_before;
  AddRows(rows.cells, d, rows.times, line);

  const double first_step = starts_here && !line.empty() ? line[0].time - end.last_time : NAN;
  std::vector<PlacedRow> own;
  if (first_step > 0 && (first_step <= end.longest_step || fit_.options.within_seconds > 0)) {
    AddRows(end.last_rows, d, end.earlier_times, own);
    if (!own.empty()) own.back().time = end.last_time;
    line.insert(line.begin(), own.begin(), own.end());
  }
  const std::size_t earlier = line.size() - rows.cells.size() / d;
  for (std::size_t i = 0; i < line.size(); ++i) {
    line[i].count = static_cast<double>(rows.rows_before + i) - static_cast<double>(earlier);
    if (fit_.options.changes == Changes::kNone) {
      line[i].before = line[i].cells;
    } else if (i > 0) {
      const double step = line[i].time - line[i - 1].time;
      const double longest = i == own.size() ? end.longest_step : end.hole_step;
      const bool is_hole = std::isfinite(end.hole_step) && (step < 0 || step > longest);
      if (!is_hole) line[i].before = line[i - 1].cells;
    }
  }
  return line;
}

// Not for gaps, for which each call has its own rule.
void RowPlacer::RefuseCells(const double* cells, std::size_t number) const {
  const CellRules rules{.takes_logarithm = fit_.options.changes == Changes::kLog};
  for (std::size_t j = 0; j < names_.width; ++j) {
    if (rules.Refuses(cells[j])) throw rules.Refusal(names_, number, j, cells[j]);
  }
}

// Returns whether the row has a gap.
bool RowPlacer::Inspect(const PlacedRow& row, std::size_t number, Missing missing) const {
  const bool given = fit_.options.margin.margins == Margins::kGiven;
  bool regular = !given && fit_.options.changes == Changes::kNone;
  for (const double cell : std::span(row.cells, names_.width)) regular &= std::isfinite(cell);
  if (regular) return false;
  RefuseCells(row.cells, number);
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

std::size_t RowPlacer::PartOfRow(const PlacedRow& row) const {
  const FitEnd& end = fit_.end;
  if (seasons_.needs_times()) return seasons_.PartOf(0, InGregorian(row.time, end.calendar));
  const double steps = (row.time - end.last_time) / end.even_step;
  const double after = std::isfinite(steps) ? std::round(steps) - 1 : row.count;
  const auto length = static_cast<double>(seasons_.parts());
  return seasons_.PartOf(
      end.next_place + static_cast<std::size_t>(std::fmod(after, length) + length), 0);
}

void RowPlacer::RequirePart(std::size_t part, std::size_t number) const {
  const auto has_part = [&](const ColumnScale& column) { return column.parts[part].cells() > 0; };
  if (std::ranges::any_of(fit_.columns, has_part)) return;
  throw RowError(number,
                 "the fit ranks by " + seasons_.Option() + ", and has no row of " +
                     seasons_.PartName(part) + " to compare this one with",
                 "SHORT_SEASON");
}

}  // namespace cotail::core
