#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/changes.h"
#include "core/prepare/columns.h"
#include "core/prepare/drift.h"
#include "core/prepare/seasons.h"
#include "core/prepare/window.h"
#include "core/rows.h"
#include "core/times.h"
#include "cotail/core/prepare.h"

namespace cotail::core {
namespace {

PrepareOptions Validated(PrepareOptions options) {
  Validate(options);
  return options;
}

TableView Validated(TableView table) {
  CheckShape(table);
  return table;
}

// Standardizes `cells`, which stand for the last rows of `source`, larger being more extreme.
Standardized StandardizeCells(Matrix cells, const TableView& source, MarginOptions margin,
                              std::size_t window_rows, const Control& control) {
  const auto owner = std::make_shared<std::pair<Matrix, std::shared_ptr<const void>>>(
      std::move(cells), source.owner);
  TableView table = TableView::Of(owner->first);
  const std::size_t skipped = source.row_count() - table.row_count();
  // Without names, a column is still known by its place in the table that was given.
  for (std::size_t j = 0; j < table.width; ++j) table.names.push_back(source.name(j));
  table.first_row = source.first_row + skipped;
  if (!source.row_numbers.empty()) table.row_numbers = source.row_numbers.subspan(skipped);
  if (!source.places.empty()) table.places = source.places.subspan(skipped);
  table.owner = owner;
  table.times = source.times.empty() ? source.times : source.times.subspan(skipped);
  table.label = source.label;
  table.clock = source.clock;
  table.window_rows = window_rows;
  margin.tail = Tail::kUpper;
  // The table's own gaps have been refused by now. Those left are changes across holes.
  if (margin.missing == Missing::kRefuse) margin.missing = Missing::kDrop;
  return {std::move(table), margin, control};
}

}  // namespace

bool PrepareOptions::ranks_in_parts() const {
  return has_season() || (rewrites_cells() && margin.tail == Tail::kEither) ||
         std::ranges::count(column_tails, Tail::kEither, &ColumnTail::tail) > 0;
}

void Validate(const PrepareOptions& options) {
  const auto refuse = [](const std::string& field, const std::string& fault) {
    throw FieldError(field, fault, "", Error::Kind::kBadOption);
  };
  RequireOption(options.max_missing >= 0 && options.max_missing <= 1, "max_missing",
                options.max_missing, "at least 0 and at most 1");
  RequireOption(options.season_rows != 1, "season_rows", 1, "at least 2");
  if (options.season != Season::kNone && options.season_rows > 0) {
    refuse("season", "is given both by the times and as a number of rows");
  }
  if (!options.seasons.empty() && (options.season != Season::kNone || options.season_rows > 0)) {
    refuse("season", "is given both alone and as a list");
  }
  const std::set<Season> seasons(options.seasons.begin(), options.seasons.end());
  if (seasons.size() < options.seasons.size() || seasons.contains(Season::kNone) ||
      (seasons.contains(Season::kMonth) && seasons.contains(Season::kWeek))) {
    refuse("season", "may list month or week, weekday and hour, each at most once");
  }
  if (options.has_season() && options.margin.margins == Margins::kGiven) {
    refuse("season", "ranks the values, so it excludes `margins=given`");
  }
  if (options.detrend && options.margin.margins == Margins::kGiven) {
    refuse("detrend", "moves the values off their scale, so it excludes `margins=given`");
  }
  RequireOption(options.within_seconds >= 0, "within_seconds", options.within_seconds,
                "at least 0");
  if (options.within > 0 && options.within_seconds > 0) {
    refuse("within", "is given both as a time and as a number of rows");
  }
  Validate(options.margin);
  std::set<std::string_view> named;
  for (const ColumnTail& each : options.column_tails) {
    Validate(MarginOptions{.tail = each.tail, .margins = options.margin.margins});
    if (!named.insert(each.column).second) {
      refuse("tail", "is given twice for " + Quoted(each.column));
    }
  }
}

Prepared::Prepared(TableView table, PrepareOptions options, const Control& control)
    : options_(Validated(std::move(options))),
      source_(KeepColumns(InTimeOrder(Validated(std::move(table)), checks_), options_, control,
                          checks_)),
      data_(Windowed(Standardize(control), control)) {}

Standardized Prepared::Standardize(const Control& control) {
  if (!options_.rewrites_cells()) return {source_, options_.margin, control};
  control.Report("preparing", 0, 1);
  Matrix cells = RewriteRows(source_, options_, control);
  CheckSigns(source_, options_, checks_);
  if (options_.changes != Changes::kNone) LeaveOutHoles(source_, cells, checks_);
  if (options_.detrend) drifts_ = RemoveDrifts(source_, options_, cells, control);
  const std::vector<Tail> tails = ColumnTails(source_, options_);
  ForEachIndex(cells.rows(), control, [&](std::size_t i) {
    for (std::size_t j = 0; j < tails.size(); ++j) cells(i, j) = Orient(cells(i, j), tails[j]);
  });
  if (options_.ranks_in_parts()) {
    season_top_ties_ =
        RankWithinParts(DivideRows(cells, source_, options_), tails,
                        options_.has_season() && options_.has_window(), cells, control);
  }
  return StandardizeCells(std::move(cells), source_, options_.margin, 0, control);
}

Standardized Prepared::Windowed(Standardized data, const Control& control) {
  if (!options_.has_window()) return data;
  unwindowed_ = std::make_shared<Standardized>(std::move(data));
  // Those of the gaps come again.
  std::ranges::copy_if(unwindowed_->checks(), std::back_inserter(checks_),
                       [](const Check& check) { return check.code == "one_sign"; });
  const Windows windows = Windows::Of(*unwindowed_, options_);
  const WindowRows rows = MeasureWindows(*unwindowed_, windows, checks_);
  most_within_rows_ = rows.most;
  return StandardizeCells(WindowedCells(*unwindowed_, windows, control), unwindowed_->table(),
                          options_.margin, rows.usual, control);
}

std::vector<double> Prepared::own_values(std::size_t j) const {
  const Standardized& data = unwindowed();
  std::vector<double> values(data.rows());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = data.raw(i, j);
  if (!options_.rewrites_cells()) return values;
  const std::vector<const double*> rows = RowPointers(source_);
  const std::vector<double> positions =
      options_.detrend ? DriftPositions(source_) : std::vector<double>();
  const std::size_t skipped = rows.size() - data.table().row_count();
  const std::size_t at = source_.position(j);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    const std::size_t row = data.table_row(i) + skipped;
    values[i] = ChangeOf(options_.changes, rows[row][at], rows[row - skipped][at]);
    if (options_.detrend) values[i] -= drifts_[j].At(positions[row]);
  }
  return values;
}

std::size_t Prepared::top_ties(std::size_t j) const {
  if (options_.has_season()) return season_top_ties_[j];
  return 2 * unwindowed().present(j) + 1 - unwindowed().highest_rank(j);
}

std::size_t Prepared::PeakBytes(std::size_t rows, std::size_t columns,
                                const PrepareOptions& options, std::size_t threads) {
  const std::size_t at_once = std::min(threads, columns);
  const std::size_t ranks = Standardized::PeakBytes(rows, columns, threads) + 128 * columns;
  const std::size_t cells = rows * (8 * columns + 8);
  return ranks + (options.rewrites_cells() ? cells : 0) +
         (options.ranks_in_parts() ? rows * (32 + 24 * at_once) : 0) +
         (options.detrend ? rows * (16 + 88 * at_once) + kDriftBytes * columns : 0) +
         (options.has_window() ? ranks + cells + rows * (16 + 48 * at_once) : 0);
}

std::size_t Prepared::SortingBytes(std::span<const double> times) {
  return std::ranges::is_sorted(times) ? 0 : kBytesOfSortedRow * times.size();
}

std::size_t Prepared::bytes() const {
  const std::size_t cells = 8 * source_.row_count() * data_.columns();
  return data_.bytes() + (options_.rewrites_cells() ? cells : 0) +
         (unwindowed_ ? unwindowed_->bytes() + cells : 0) + kDriftBytes * drifts_.size() +
         kBytesOfSortedRow * source_.places.size();
}

}  // namespace cotail::core
