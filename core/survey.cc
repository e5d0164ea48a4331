#include "core/survey.h"

#include <Eigen/Core>
#include <algorithm>
#include <functional>

#include "core/message.h"
#include "core/parallel.h"
#include "core/rows.h"

namespace cotail::core {
namespace {

// Walks memory as it is laid out. It may cover columns that are not analysed.
std::vector<double> SumRows(const TableView& table, std::span<const double* const> rows) {
  std::vector<double> sums(rows.size());
  if (table.column_step == 0) {
    const auto width = static_cast<Eigen::Index>(table.width);
    for (std::size_t i = 0; i < rows.size(); ++i)
      sums[i] = Eigen::Map<const Eigen::VectorXd>(rows[i], width).sum();
    return sums;
  }
  for (std::size_t j = 0; j < table.column_count(); ++j) {
    const std::size_t offset = table.offset(j);
    for (std::size_t i = 0; i < rows.size(); ++i) sums[i] += rows[i][offset];
  }
  return sums;
}

// The rows that need a closer look. Where only finite cells are asked for, most do not.
RowBits SuspectRows(const TableView& table, std::span<const double* const> rows,
                    const CellRules& rules, const Control& control) {
  if (rules.takes_logarithm || rules.given) return AllRows(rows.size());
  constexpr std::size_t kRowsAtOnce = 1024;  // Whole words, so that no two threads share one.
  RowBits suspects(WordsFor(rows.size()));
  ParallelFor(std::size_t{0}, rows.size(), kRowsAtOnce, [&](std::size_t first) {
    control.ThrowIfCancelled();
    const auto some = rows.subspan(first, std::min(kRowsAtOnce, rows.size() - first));
    const std::vector<double> sums = SumRows(table, some);
    // A sum is finite only if every term is.
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (!std::isfinite(sums[i])) SetBit(suspects, first + i);
    }
  });
  return suspects;
}

}  // namespace

// Where cells are rewritten, it is the new ones whose sign counts.
CellRules CellRules::Of(const PrepareOptions& options) {
  CellRules rules{options.margin.missing, options.changes == Changes::kLog};
  if (options.margin.margins == Margins::kGiven && !options.rewrites_cells()) {
    rules.given = options.margin.tail;
  }
  return rules;
}

Error CellRules::Refusal(const TableView& table, std::size_t number, std::size_t j,
                         double cell) const {
  const auto error = [&](const std::string& why, const char* reason) {
    return CellError(table, number, j, why, reason);
  };
  if (std::isnan(cell)) return error("the cell is missing, which is refused", "MISSING_CELL");
  if (std::isinf(cell)) return error("the value is infinite", "");
  const std::string value = "the value " + NumberText(cell);
  if (takes_logarithm) {
    return error(value + " is not positive, so it has no logarithm", "NOT_POSITIVE");
  }
  return error(
      value + (given == Tail::kLower
                   ? " is positive, but given margins with the lower tail must be 0 or less"
                   : " is negative, but given margins must be 0 or more"),
      "WRONG_SIGN");
}

RowBits Survey::CompleteRows() const {
  RowBits bits = AllRows(rows);
  for (const ColumnSurvey& column : columns) {
    std::ranges::transform(bits, column.present, bits.begin(), std::bit_and());
  }
  return bits;
}

RowBits Survey::FilledRows() const {
  RowBits bits(WordsFor(rows));
  for (const ColumnSurvey& column : columns) {
    if (column.missing == 0) return AllRows(rows);
    std::ranges::transform(bits, column.present, bits.begin(), std::bit_or());
  }
  return bits;
}

Survey SurveyTable(const TableView& table, const CellRules& rules, const Control& control) {
  constexpr std::size_t kColumnsAtOnce = 8;  // A cache line of a row.
  const std::vector<const double*> rows = RowPointers(table);
  const RowBits suspects = SuspectRows(table, rows, rules, control);
  const RowBits all = AllRows(rows.size());
  Survey survey{rows.size(), std::vector<ColumnSurvey>(table.column_count())};
  ParallelFor(std::size_t{0}, survey.columns.size(), kColumnsAtOnce, [&](std::size_t first) {
    const std::size_t end = std::min(first + kColumnsAtOnce, survey.columns.size());
    ForEachBit(suspects, [&](std::size_t i) {
      if (i % 65536 == 0) control.ThrowIfCancelled();
      for (std::size_t j = first; j < end; ++j) {
        const double cell = rows[i][table.offset(j)];
        ColumnSurvey& column = survey.columns[j];
        if (rules.Refuses(cell) && !column.fault) column.fault = CellFault{i, cell};
        if (!std::isnan(cell)) continue;
        if (++column.missing == 1) column.present = {all.begin(), all.end(), control.scratch};
        ClearBit(column.present, i);
      }
    });
    control.ThrowIfCancelled();
  });
  return survey;
}

}  // namespace cotail::core
