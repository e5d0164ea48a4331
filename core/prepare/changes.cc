#include "core/prepare/changes.h"

#include <algorithm>
#include <cmath>

#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/columns.h"

namespace cotail::core {
namespace {

// Equal ratios give equal changes, which two rounded logarithms would not.
double LogChange(double value, double before) {
  const double ratio = value / before;
  return std::isnormal(ratio) ? std::log(ratio) : std::log(value) - std::log(before);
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
  std::vector<const double*> rows;
  rows.reserve(table.row_count());
  for (const auto& block : table.blocks) {
    for (std::size_t at = 0; at < block.size(); at += table.width) {
      if (rows.size() % 1024 == 0) control.ThrowIfCancelled();
      rewriter.Inspect(&block[at], table.row_number(rows.size()));
      rows.push_back(&block[at]);
    }
  }
  const std::size_t skipped = options.changes == Changes::kNone ? 0 : 1;
  Matrix cells(rows.size() - skipped, table.column_count());
  ParallelFor(std::size_t{0}, cells.rows(), [&](std::size_t i) {
    if (i % 256 == 0) control.ThrowIfCancelled();
    rewriter.Rewrite(rows[i + skipped], rows[i], cells.row(i));
    // Across rows that were left out, the change is not one of a single step.
    if (table.row_number(i + skipped) > table.row_number(i) + 1)
      std::ranges::fill(cells.row(i), NAN);
  });
  return cells;
}

}  // namespace cotail::core
