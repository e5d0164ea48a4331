#include "core/rows.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// Doubled ranks must fit 32 bits.
constexpr std::size_t kMostRows = (std::size_t{1} << 31U) - 1;

[[noreturn]] void RefuseTable(const std::string& why) { throw Error(Error::Kind::kBadData, why); }

void CheckShape(const TableView& table) {
  RequireOption(table.column_count() >= 2, "the number of columns",
                static_cast<double>(table.column_count()), "at least 2");
  for (const std::size_t position : table.columns) {
    RequireOption(position < table.width, "a column position", static_cast<double>(position),
                  "below the table's width");
  }
  RequireOption(table.names.empty() || table.names.size() == table.column_count(),
                "the number of names", static_cast<double>(table.names.size()),
                "0 or the number of columns");
  for (const auto& block : table.blocks) {
    RequireOption(block.size() % table.width == 0, "the size of a block",
                  static_cast<double>(block.size()), "a multiple of the table's width");
  }
  if (table.row_count() == 0) RefuseTable("the table has no rows");
  if (table.row_count() > kMostRows) {
    RefuseTable("the table has more than " + CountText(kMostRows, "row"));
  }
}

// Whether a row needs a closer look. Most do not, so this does not branch on cells.
bool IsIrregular(const double* row, const TableView& table, const MarginOptions& options) {
  const std::size_t columns = table.column_count();
  // A sum is finite only if every term is. It covers unread columns too, at worst in vain.
  bool regular = std::isfinite(
      Eigen::Map<const Eigen::VectorXd>(row, static_cast<Eigen::Index>(table.width)).sum());
  if (options.margins == Margins::kGiven) {
    for (std::size_t j = 0; j < columns; ++j) {
      regular &= Orient(row[table.position(j)], options.tail) >= 0;
    }
  }
  return !regular;
}

// Throws for a cell that cannot be used. Adds the row's gaps to `missing`, and
// returns whether it has any.
bool InspectRow(const double* row, std::size_t index, const TableView& table,
                const MarginOptions& options, std::vector<std::size_t>& missing) {
  bool incomplete = false;
  for (std::size_t j = 0; j < missing.size(); ++j) {
    const double cell = row[table.position(j)];
    const auto refuse = [&](const std::string& why, const char* reason) {
      throw CellError(table, table.first_row + index, j, why, reason);
    };
    if (std::isnan(cell)) {
      if (options.missing == Missing::kRefuse) {
        refuse("the cell is missing, which is refused", "MISSING_CELL");
      }
      ++missing[j];
      incomplete = true;
    } else if (std::isinf(cell)) {
      refuse("the value is infinite", "");
    } else if (options.margins == Margins::kGiven && Orient(cell, options.tail) < 0) {
      refuse("the value " + NumberText(cell) +
                 (options.tail == Tail::kLower
                      ? " is positive, but given margins with the lower tail must be 0 or less"
                      : " is negative, but given margins must be 0 or more"),
             "WRONG_SIGN");
    }
  }
  return incomplete;
}

std::string BlameColumns(const TableView& table, const std::vector<std::size_t>& missing) {
  constexpr std::size_t kMostNamed = 5;
  std::vector<std::size_t> order(missing.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return missing[a] > missing[b]; });
  std::string text = "The most gaps are in ";
  for (std::size_t n = 0; n < std::min(kMostNamed, order.size()) && missing[order[n]] > 0; ++n) {
    text += (n == 0 ? "" : ", ") + table.DescribeColumn(order[n]) + " (" +
            std::to_string(missing[order[n]]) + ")";
  }
  return text;
}

std::string DescribeGaps(const TableView& table, const MarginOptions& options,
                         const std::vector<std::size_t>& missing, std::size_t incomplete) {
  if (options.missing == Missing::kNotExtreme) {
    const std::size_t cells = std::accumulate(missing.begin(), missing.end(), std::size_t{0});
    return "Treated " + CountText(cells, "missing cell") + " in " + CountText(incomplete, "row") +
           " as not extreme.";
  }
  const std::size_t rows = table.row_count();
  if (incomplete == rows) {
    throw Error(Error::Kind::kBadData,
                "every row has a missing cell, so none is left. " + BlameColumns(table, missing),
                {.reason = "NO_COMPLETE_ROW"});
  }
  const bool many = 20 * incomplete >= rows;
  return "Dropped " + std::to_string(incomplete) + " of " + CountText(rows, "row") +
         " for a missing cell." +
         (many ? " " + BlameColumns(table, missing) +
                     ". Leave such columns out with `exclude`, or keep the rows with "
                     "`missing=not-extreme`."
               : "");
}

}  // namespace

UsedRows FindUsedRows(const TableView& table, const MarginOptions& options,
                      const Control& control) {
  CheckShape(table);
  UsedRows used;
  const std::size_t rows = table.row_count();
  used.cells.reserve(rows);
  used.indices.reserve(rows);
  for (const auto& block : table.blocks) {
    for (std::size_t at = 0; at < block.size(); at += table.width) used.cells.push_back(&block[at]);
  }

  std::vector<std::uint8_t> irregular(rows);
  ParallelFor(
      tbb::blocked_range<std::size_t>(0, rows, 1024),
      [&](const auto& range) {
        control.ThrowIfCancelled();
        for (std::size_t i = range.begin(); i < range.end(); ++i) {
          irregular[i] = IsIrregular(used.cells[i], table, options) ? 1 : 0;
        }
      },
      tbb::simple_partitioner());

  std::vector<std::size_t> missing(table.column_count());
  std::size_t incomplete = 0;
  for (std::size_t i = 0; i < rows; ++i) {
    if (i % 1024 == 0) control.ThrowIfCancelled();
    if (irregular[i] != 0 && InspectRow(used.cells[i], i, table, options, missing)) {
      ++incomplete;
      if (options.missing == Missing::kDrop) continue;
    }
    used.cells[used.indices.size()] = used.cells[i];
    used.indices.push_back(static_cast<std::uint32_t>(i));
  }
  used.cells.resize(used.indices.size());

  if (incomplete > 0) used.warnings.push_back(DescribeGaps(table, options, missing, incomplete));
  for (std::size_t j = 0; j < missing.size(); ++j) {
    if (missing[j] < rows) continue;
    throw Error(Error::Kind::kBadData, "column " + table.DescribeColumn(j) + " has no values",
                {.reason = "EMPTY_COLUMN", .column = table.name(j), .fault = "it has no values"});
  }
  return used;
}

}  // namespace cotail::core
