#include <algorithm>
#include <set>
#include <utility>

#include "core/message.h"
#include "core/prepare/changes.h"
#include "core/prepare/columns.h"
#include "core/prepare/seasons.h"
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
  if (options.has_season() && options.margin.margins == Margins::kGiven) {
    refuse("season", "ranks the values, so it excludes `margins=given`");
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
      data_(Standardize(control)) {}

Standardized Prepared::Standardize(const Control& control) {
  if (!options_.rewrites_cells()) return {source_, options_.margin, control};
  control.Report("preparing", 0, 1);
  const auto cells = std::make_shared<Matrix>(RewriteRows(source_, options_, control));
  CheckSigns(source_, options_, checks_);
  if (options_.changes != Changes::kNone) LeaveOutHoles(source_, *cells, checks_);
  if (options_.ranks_in_parts()) {
    season_top_ties_ = RankWithinParts(DivideRows(*cells, source_, options_),
                                       ColumnTails(source_, options_), *cells, control);
  }

  const std::size_t skipped = source_.row_count() - cells->rows();
  TableView table = TableView::Of(*cells);
  // Without names, a column is still known by its place in the table that was given.
  for (std::size_t j = 0; j < cells->columns(); ++j) table.names.push_back(source_.name(j));
  table.first_row = source_.first_row + skipped;
  if (!source_.row_numbers.empty()) table.row_numbers = source_.row_numbers.subspan(skipped);
  if (!source_.places.empty()) table.places = source_.places.subspan(skipped);
  table.owner = std::make_shared<std::pair<std::shared_ptr<Matrix>, std::shared_ptr<const void>>>(
      cells, source_.owner);
  table.times = source_.times.empty() ? source_.times : source_.times.subspan(skipped);
  table.label = source_.label;
  table.clock = source_.clock;
  MarginOptions margin = options_.margin;
  margin.tail = Tail::kUpper;
  // The table's own gaps have been refused by now. Those left are changes across holes.
  if (margin.missing == Missing::kRefuse) margin.missing = Missing::kDrop;
  return {std::move(table), margin, control};
}

std::size_t Prepared::top_ties(std::size_t j) const {
  if (options_.has_season()) return season_top_ties_[j];
  return 2 * data_.present(j) + 1 - data_.highest_rank(j);
}

std::size_t Prepared::PeakBytes(std::size_t rows, std::size_t columns,
                                const PrepareOptions& options, std::size_t threads) {
  const std::size_t seasons = options.ranks_in_parts() ? 32 + 24 * std::min(threads, columns) : 0;
  return Standardized::PeakBytes(rows, columns, threads) + 128 * columns +
         (options.rewrites_cells() ? rows * (8 * columns + 8 + seasons) : 0);
}

std::size_t Prepared::SortingBytes(std::span<const double> times) {
  return std::ranges::is_sorted(times) ? 0 : kBytesOfSortedRow * times.size();
}

std::size_t Prepared::bytes() const {
  const std::size_t cells = options_.rewrites_cells() ? source_.row_count() * data_.columns() : 0;
  return data_.bytes() + 8 * cells + kBytesOfSortedRow * source_.places.size();
}

}  // namespace cotail::core
