#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/message.h"
#include "core/prepare/changes.h"
#include "core/prepare/column_steps.h"
#include "core/prepare/columns.h"
#include "core/prepare/drift.h"
#include "core/rows.h"
#include "core/times.h"
#include "cotail/core/prepare.h"

namespace cotail::core {
namespace {

Outline OutlineOf(TableView table, PrepareOptions options, const Control& control) {
  Validate(options);
  CheckShape(table);
  control.Report(options.rewrites_cells() ? "preparing" : "ranks", 0, table.column_count());
  std::vector<Check> checks;
  table = InTimeOrder(std::move(table), checks);
  Survey survey = SurveyTable(table, CellRules::Of(options), control);
  KeepColumns(ChooseColumns(table, survey, options, checks), table, survey);
  return {std::move(table), std::move(survey), std::move(options), std::move(checks), control};
}

// With the gaps of changes.
std::size_t NewCellBytes(std::size_t rows, std::size_t columns, const PrepareOptions& options) {
  const std::size_t tables = (options.rewrites_cells() ? 1 : 0) + (options.has_window() ? 1 : 0);
  return 8 * columns * (tables * rows + (options.changes != Changes::kNone ? WordsFor(rows) : 0));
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
    : Prepared(RankWhole(OutlineOf(std::move(table), std::move(options), control), control),
               control) {}

Prepared::Prepared(Outline ranked, const Control& control)
    : options_(std::move(ranked.options)),
      checks_(std::move(ranked.checks)),
      source_(std::move(ranked.source)),
      source_survey_(std::move(ranked.source_survey)),
      most_within_rows_(ranked.most_within_rows),
      data_(std::move(ranked.stages.back()), control) {
  if (ranked.windows) {
    unwindowed_ = std::make_shared<Standardized>(std::move(ranked.stages[0]), control);
  }
  for (ColumnFacts& facts : ranked.facts) {
    if (options_.has_season()) season_top_ties_.push_back(facts.season_top_ties);
    if (options_.detrend) drifts_.push_back(std::move(facts.drift));
  }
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
  const std::size_t at = source_.offset(j);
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
  const std::size_t kept = Standardized::PeakBytes(rows, columns, 0);
  return Standardized::PeakBytes(rows, columns, threads) + 128 * columns +
         NewCellBytes(rows, columns, options) + (options.changes != Changes::kNone ? 8 * rows : 0) +
         (options.ranks_in_parts() ? rows * (8 + 12 * at_once) : 0) +
         (options.detrend ? rows * (16 + 88 * at_once) + kDriftBytes * columns : 0) +
         (options.has_window() ? kept + rows * (16 + 48 * at_once) : 0);
}

std::size_t Prepared::ScratchBytes(std::size_t rows, std::size_t columns,
                                   const PrepareOptions& options) {
  return (options.has_window() ? 2 : 1) * Standardized::ScratchBytes(rows, columns) +
         NewCellBytes(rows, columns, options);
}

std::size_t Prepared::SortingBytes(std::span<const double> times) {
  return std::ranges::is_sorted(times) ? 0 : kBytesOfSortedRow * times.size();
}

std::size_t Prepared::bytes() const {
  return data_.bytes() + NewCellBytes(source_.row_count(), data_.columns(), options_) +
         (unwindowed_ ? unwindowed_->bytes() : 0) + kDriftBytes * drifts_.size() +
         kBytesOfSortedRow * source_.places.size();
}

}  // namespace cotail::core
