#include "core/prepare/columns.h"

#include <algorithm>
#include <ranges>
#include <set>
#include <string>
#include <unordered_map>

#include "core/message.h"
#include "core/overlap.h"
#include "core/prepare/changes.h"
#include "core/rows.h"

namespace cotail::core {
namespace {

void CheckTailNames(const TableView& table, const PrepareOptions& options) {
  if (options.column_tails.empty()) return;
  std::set<std::string> names;
  for (std::size_t j = 0; j < table.column_count(); ++j) names.insert(table.name(j));
  for (const ColumnTail& each : options.column_tails) {
    if (names.contains(each.column)) continue;
    throw FieldError(
        "tail", "is given for " + Quoted(each.column) + ", but no analysed column has that name");
  }
}

}  // namespace

std::vector<std::size_t> FilledColumns(const Survey& survey, const PrepareOptions& options) {
  const bool changes = options.changes != Changes::kNone;
  const std::size_t rows = survey.rows - (changes ? 1 : 0);
  const std::size_t needed = std::max<std::size_t>(1, rows - ShareOf(rows, options.max_missing));
  std::vector<std::size_t> filled;
  for (std::size_t j = 0; j < survey.columns.size(); ++j) {
    const ColumnSurvey& column = survey.columns[j];
    const std::size_t values = changes && column.missing > 0
                                   ? CountBits(WithNextRow(column.present))
                                   : rows - column.missing;
    if (values >= needed) filled.push_back(j);
  }
  return filled;
}

std::vector<std::size_t> ChooseColumns(const TableView& table, const Survey& survey,
                                       const PrepareOptions& options, std::vector<Check>& checks) {
  CheckTailNames(table, options);
  if (options.changes != Changes::kNone && table.row_count() < 2) {
    throw FieldError("changes", "needs at least 2 rows, but the table has 1");
  }
  std::vector<std::size_t> kept = FilledColumns(survey, options);
  std::vector<std::size_t> sparse;
  std::ranges::set_difference(std::views::iota(std::size_t{0}, table.column_count()), kept,
                              std::back_inserter(sparse));
  if (sparse.empty()) return kept;

  const bool limited = options.max_missing < 1;
  const std::size_t empty = limited ? survey.rows - CountBits(survey.FilledRows()) : 0;
  const std::string what =
      PlainCount(sparse.size(), "column") +
      (limited ? " with more gaps than `max_missing=" + NumberText(options.max_missing) + "` allows"
       : options.changes == Changes::kNone ? " with no values"
                                           : " with no two values in a row") +
      " (" + ListColumns(table, sparse) + ")" +
      (empty == 0 ? ""
                  : ". That limit counts as gaps the " + PlainCount(empty, "row") +
                        " in which no column has a value");
  if (kept.size() < 2) {
    throw OverlapError(table, survey, "fewer than 2 columns are left after setting aside " + what,
                       limited ? "TOO_MANY_GAPS" : "");
  }
  checks.push_back(MakeCheck("gaps", "Set aside " + what + ".", table, sparse));
  return kept;
}

void KeepColumns(std::span<const std::size_t> kept, TableView& table, Survey& survey) {
  if (kept.size() == table.column_count()) return;
  std::vector<std::size_t> positions;
  std::vector<std::string> names;
  std::vector<ColumnSurvey> columns;
  for (const std::size_t j : kept) {
    positions.push_back(table.position(j));
    if (!table.names.empty()) names.push_back(table.names[j]);
    columns.push_back(std::move(survey.columns[j]));
  }
  table.columns = std::move(positions);
  table.names = std::move(names);
  survey.columns = std::move(columns);
}

std::vector<Tail> ColumnTails(const TableView& table, const PrepareOptions& options) {
  std::unordered_map<std::string, Tail> given;
  for (const ColumnTail& each : options.column_tails) given[each.column] = each.tail;
  std::vector<Tail> tails(table.column_count(), options.margin.tail);
  for (std::size_t j = 0; j < tails.size(); ++j) {
    if (const auto found = given.find(table.name(j)); found != given.end())
      tails[j] = found->second;
  }
  return tails;
}

}  // namespace cotail::core
