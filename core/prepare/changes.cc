#include "core/prepare/changes.h"

#include <algorithm>
#include <cmath>

#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/columns.h"
#include "core/rows.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// Equal ratios give equal changes, which two rounded logarithms would not.
double LogChange(double value, double before) {
  const double ratio = value / before;
  return std::isnormal(ratio) ? std::log(ratio) : std::log(value) - std::log(before);
}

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

void RowRewriter::Rewrite(const double* row, const double* before, std::span<double> values) const {
  for (std::size_t j = 0; j < values.size(); ++j) {
    const std::size_t at = layout_.position(j);
    const double value = changes_ == Changes::kNone   ? row[at]
                         : changes_ == Changes::kDiff ? row[at] - before[at]
                                                      : LogChange(row[at], before[at]);
    values[j] = Orient(value, tails_[j]);
  }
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
    rewriter.Rewrite(rows[i + skipped], rows[i], cells.row(i));
    // Across rows that were left out, the change is not one of a single step.
    if (table.place(i + skipped) > table.place(i) + 1) std::ranges::fill(cells.row(i), NAN);
  });
  if (skipped > 0) {
    for (const std::size_t i : FindHoles(table)) std::ranges::fill(cells.row(i), NAN);
  }
  return cells;
}

void CheckHoles(const TableView& table, std::vector<Check>& checks) {
  const std::vector<std::size_t> holes = FindHoles(table);
  if (holes.empty()) return;
  checks.push_back({"holes", "Left out " + PlainCount(holes.size(), "change") +
                                 " across a hole of more than " + NumberText(kMostUsualSteps) +
                                 " times the usual step between rows, first from " +
                                 DescribeRow(table, holes[0]) + " to " +
                                 DescribeRow(table, holes[0] + 1) + "."});
}

}  // namespace cotail::core
