#include "core/prepare/outline.h"

#include <algorithm>
#include <utility>

#include "core/prepare/changes.h"

namespace cotail::core {
namespace {

// Makes `stage` stand for new cells in place of its own, less `skipped` rows at the start.
void Rewrite(std::size_t skipped, RankedTable& stage) {
  TableView& table = stage.table;
  // Without names, a column is still known by its place in the table that was given.
  for (std::size_t j = table.names.size(); j < table.column_count(); ++j) {
    table.names.push_back(std::to_string(table.position(j)));
  }
  table.ForgetCells();
  table.absent_rows -= skipped;
  table.width = table.column_count();
  table.columns.clear();
  table.column_step = 0;
  table.first_row += skipped;
  if (!table.row_numbers.empty()) table.row_numbers = table.row_numbers.subspan(skipped);
  if (!table.places.empty()) table.places = table.places.subspan(skipped);
  if (!table.times.empty()) table.times = table.times.subspan(skipped);
  stage.options.tail = Tail::kUpper;
  // The table's own gaps have been refused by now. Those left are changes across holes.
  if (stage.options.missing == Missing::kRefuse) stage.options.missing = Missing::kDrop;
}

}  // namespace

Outline::Outline(TableView table, Survey survey, PrepareOptions asked, std::vector<Check> found,
                 const Control& control, std::span<const std::uint32_t> dropped)
    : options(std::move(asked)),
      source(std::move(table)),
      source_survey(std::make_shared<Survey>(std::move(survey))),
      checks(std::move(found)) {
  RefuseFaults(source, CellRules::Of(options), source_survey->columns);
  Seasons(options).RequireTimesOf(source);
  RankedTable stage{source, options.margin, source_survey};
  const bool has_changes = options.changes != Changes::kNone;
  if (has_changes) {
    stage.survey = std::make_shared<Survey>(SurveyChanges(source, *source_survey, control, checks));
  }
  if (options.rewrites_cells()) Rewrite(has_changes ? 1 : 0, stage);
  stage.used = FindUsedRows(stage.table, *stage.survey, stage.options.missing);
  std::vector<std::uint32_t>& used = stage.used.indices;
  std::erase_if(used, [&](std::uint32_t i) { return std::ranges::binary_search(dropped, i); });
  if (used.empty()) throw Error(Error::Kind::kBadData, "every row is dropped");

  if (options.ranks_in_parts()) parts = DivideRows(stage.table, used, options);
  if (options.has_window()) {
    windows = Windows::Of(stage.table, used, options);
    const WindowRows rows = MeasureWindows(*stage.survey, used, *windows, checks);
    most_within_rows = rows.most;
    stages.push_back(stage);
    Rewrite(0, stage);
    stage.table.window_rows = rows.usual;
  }
  stages.push_back(std::move(stage));
}

void Outline::TakeFacts(std::vector<ColumnFacts> found) {
  facts = std::move(found);
  RefuseFaults(stages[0].table, RulesForRewritten(options), facts);
  std::vector<std::size_t> one_signed;
  for (std::size_t j = 0; j < facts.size(); ++j) {
    if (facts[j].has_one_sign) one_signed.push_back(j);
  }
  if (one_signed.empty()) return;
  const Check check = DescribeOneSign(source, one_signed, options.changes);
  if (options.rewrites_cells() || options.has_window()) checks.push_back(check);
  if (options.rewrites_cells()) return;
  stages[0].used.checks.push_back(check);
  stages[0].used.warnings.push_back(check.message);
}

CellRules RulesForRewritten(const PrepareOptions& options) {
  if (options.margin.margins == Margins::kRanks) return {};
  return {.given = Tail::kUpper};
}

}  // namespace cotail::core
