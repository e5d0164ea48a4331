#include "core/prepare/columns.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <string>
#include <unordered_map>

#include "core/gaps.h"
#include "core/message.h"
#include "core/overlap.h"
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

// The columns whose share of gaps is too large. A change has a gap where either of its
// rows has. A column is left alone once it has values enough, so most tables cost a row.
std::vector<std::size_t> SparseColumns(const TableView& table, const PrepareOptions& options,
                                       const Control& control) {
  const bool changes = options.changes != Changes::kNone;
  const std::size_t rows = table.row_count() - (changes ? 1 : 0);
  const std::size_t needed = std::max<std::size_t>(1, rows - ShareOf(rows, options.max_missing));
  std::vector<std::size_t> sparse(table.column_count());
  std::iota(sparse.begin(), sparse.end(), 0);
  std::vector<std::size_t> values(sparse.size());
  const double* before = nullptr;
  for (const auto& block : table.blocks) {
    for (std::size_t at = 0; at < block.size() && !sparse.empty(); at += table.width) {
      control.ThrowIfCancelled();
      const double* row = &block[at];
      const double* other = changes ? std::exchange(before, row) : row;
      if (other == nullptr) continue;
      std::erase_if(sparse, [&](std::size_t j) {
        const std::size_t place = table.position(j);
        return !std::isnan(row[place]) && !std::isnan(other[place]) && ++values[j] == needed;
      });
    }
  }
  return sparse;
}

}  // namespace

TableView KeepColumns(TableView table, const PrepareOptions& options, const Control& control,
                      std::vector<Check>& checks) {
  CheckTailNames(table, options);
  if (options.changes != Changes::kNone && table.row_count() < 2) {
    throw FieldError("changes", "needs at least 2 rows, but the table has 1");
  }
  const std::vector<std::size_t> sparse = SparseColumns(table, options, control);
  if (sparse.empty()) return table;

  const bool limited = options.max_missing < 1;
  const std::size_t empty = limited ? CountEmptyRows(table, RowPointers(table)) : 0;
  const std::string what =
      PlainCount(sparse.size(), "column") +
      (limited ? " with more gaps than `max_missing=" + NumberText(options.max_missing) + "` allows"
       : options.changes == Changes::kNone ? " with no values"
                                           : " with no two values in a row") +
      " (" + ListColumns(table, sparse) + ")" +
      (empty == 0 ? ""
                  : ". That limit counts as gaps the " + PlainCount(empty, "row") +
                        " in which no column has a value");
  if (table.column_count() - sparse.size() < 2) {
    throw OverlapError(table, "fewer than 2 columns are left after setting aside " + what,
                       limited ? "TOO_MANY_GAPS" : "");
  }
  checks.push_back(MakeCheck("gaps", "Set aside " + what + ".", table, sparse));

  std::vector<std::size_t> positions;
  std::vector<std::string> names;
  for (std::size_t j = 0; j < table.column_count(); ++j) {
    if (std::ranges::binary_search(sparse, j)) continue;
    positions.push_back(table.position(j));
    if (!table.names.empty()) names.push_back(table.names[j]);
  }
  table.columns = std::move(positions);
  table.names = std::move(names);
  return table;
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
