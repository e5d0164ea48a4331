#include "core/prepare/changes.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/columns.h"
#include "core/ranks.h"
#include "core/rows.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// The rows that a hole in the times follows, other than one that left-out rows have made.
std::vector<std::size_t> FindHoles(const TableView& table) {
  const double longest = kMostUsualSteps * UsualStep(table);
  std::vector<std::size_t> holes;
  for (std::size_t i = 0; i + 1 < table.times.size(); ++i) {
    const bool are_neighbours = table.place(i + 1) == table.place(i) + 1;
    if (are_neighbours && std::abs(table.times[i + 1] - table.times[i]) > longest)
      holes.push_back(i);
  }
  return holes;
}

}  // namespace

RowRewriter::RowRewriter(const TableView& layout, const PrepareOptions& options)
    : layout_{.width = layout.width, .columns = layout.columns, .names = layout.names},
      changes_(options.changes),
      missing_(options.margin.missing),
      tails_(ColumnTails(layout, options)) {}

void RowRewriter::Inspect(const double* row, std::size_t number) const {
  for (std::size_t j = 0; j < tails_.size(); ++j) {
    const double cell = row[layout_.position(j)];
    if (std::isinf(cell)) throw CellError(layout_, number, j, "the value is infinite");
    if (missing_ == Missing::kRefuse && std::isnan(cell)) {
      throw CellError(layout_, number, j, "the cell is missing, which is refused", "MISSING_CELL");
    }
    if (changes_ == Changes::kLog && cell <= 0) {
      throw CellError(layout_, number, j,
                      "the value " + NumberText(cell) + " is not positive, so it has no logarithm",
                      "NOT_POSITIVE");
    }
  }
}

double ChangeOf(Changes changes, double value, double before) {
  if (changes == Changes::kNone) return value;
  // Ranks cannot tell rounding from a true change where that is all there is to it.
  constexpr double kLastBits = 4 * std::numeric_limits<double>::epsilon();
  if (std::abs(value - before) < std::min(kLastBits * std::abs(before), kMostRounding)) return 0;
  if (changes == Changes::kDiff) return value - before;
  const double ratio = value / before;
  return std::isnormal(ratio) ? std::log(ratio) : std::log(value) - std::log(before);
}

Matrix RewriteRows(const TableView& table, const PrepareOptions& options, const Control& control) {
  const RowRewriter rewriter(table, options);
  const std::vector<const double*> rows = RowPointers(table);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (i % 1024 == 0) control.ThrowIfCancelled();
    rewriter.Inspect(rows[i], table.row_number(i));
  }
  const std::size_t skipped = options.changes == Changes::kNone ? 0 : 1;
  Matrix cells(rows.size() - skipped, table.column_count());
  ParallelFor(std::size_t{0}, cells.rows(), [&](std::size_t i) {
    if (i % 256 == 0) control.ThrowIfCancelled();
    for (std::size_t j = 0; j < cells.columns(); ++j) {
      cells(i, j) = rewriter.Change(rows[i + skipped], rows[i], j);
    }
    // Across rows that were left out, the change is not one of a single step.
    if (table.place(i + skipped) > table.place(i) + 1) std::ranges::fill(cells.row(i), NAN);
  });
  return cells;
}

void LeaveOutHoles(const TableView& table, Matrix& changes, std::vector<Check>& checks) {
  const std::vector<std::size_t> holes = FindHoles(table);
  if (holes.empty()) return;
  for (const std::size_t i : holes) std::ranges::fill(changes.row(i), NAN);
  checks.push_back({"holes", "Left out " + PlainCount(holes.size(), "change") +
                                 " across a hole of more than " + NumberText(kMostUsualSteps) +
                                 " times the usual step between rows, first from " +
                                 DescribeRow(table, holes[0]) + " to " +
                                 DescribeRow(table, holes[0] + 1) + "."});
}

// A column is left alone once it has shown both signs, so most tables cost a few rows.
void CheckSigns(const TableView& table, const PrepareOptions& options, std::vector<Check>& checks) {
  const RowRewriter rewriter(table, options);
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < table.column_count(); ++j) {
    if (rewriter.tail(j) == Tail::kBoth) columns.push_back(j);
  }
  if (columns.empty() || options.margin.margins == Margins::kGiven) return;
  const std::vector<const double*> rows = RowPointers(table);
  const std::size_t skipped = options.changes == Changes::kNone ? 0 : 1;
  std::vector<int> signs(table.column_count());
  for (std::size_t i = skipped; i < rows.size() && !columns.empty(); ++i) {
    std::erase_if(columns, [&](std::size_t j) {
      const double value = rewriter.Change(rows[i], rows[i - skipped], j);
      const int sign = static_cast<int>(value > 0) - static_cast<int>(value < 0);
      if (signs[j] == 0) signs[j] = sign;
      return sign * signs[j] < 0;
    });
  }
  std::erase_if(columns, [&](std::size_t j) { return signs[j] == 0; });
  if (columns.empty()) return;
  checks.push_back(MakeCheck("one_sign",
                             std::string(skipped > 0 ? "The changes of " : "The values of ") +
                                 ListColumns(table, columns) +
                                 " never change sign, so `tail=both`, which goes by absolute "
                                 "values, sees one end alone and misses a fall to 0. `tail=either` "
                                 "sees both ends.",
                             table, columns));
}

}  // namespace cotail::core
