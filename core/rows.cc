#include "core/rows.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/gaps.h"
#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

[[noreturn]] void RefuseTable(const std::string& why) { throw Error(Error::Kind::kBadData, why); }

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
      throw CellError(table, table.row_number(index), j, why, reason);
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

}  // namespace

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
  RequireOption(table.times.empty() || table.times.size() == table.row_count(),
                "the number of times", static_cast<double>(table.times.size()),
                "0 or the number of rows");
  RequireOption(table.row_numbers.empty() || table.row_numbers.size() == table.row_count(),
                "the number of row numbers", static_cast<double>(table.row_numbers.size()),
                "0 or the number of rows");
  RequireOption(table.places.empty() || table.places.size() == table.row_count(),
                "the number of places", static_cast<double>(table.places.size()),
                "0 or the number of rows");
  if (table.row_count() == 0) RefuseTable("the table has no rows");
  if (table.row_count() > kMostRows) {
    RefuseTable("the table has more than " + PlainCount(kMostRows, "row"));
  }
}

std::vector<const double*> RowPointers(const TableView& table) {
  std::vector<const double*> rows;
  rows.reserve(table.row_count());
  for (const auto& block : table.blocks) {
    for (std::size_t at = 0; at < block.size(); at += table.width) rows.push_back(&block[at]);
  }
  return rows;
}

std::size_t ShareOf(std::size_t rows, double share) {
  // 0.29 * 100 falls a rounding error short of 29.
  const double slack = 1 + 4 * std::numeric_limits<double>::epsilon();
  return static_cast<std::size_t>(share * static_cast<double>(rows) * slack);
}

UsedRows FindUsedRows(const TableView& table, const MarginOptions& options,
                      const Control& control) {
  CheckShape(table);
  UsedRows used;
  used.cells = RowPointers(table);
  const std::size_t rows = used.cells.size();
  used.indices.reserve(rows);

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

  Gaps gaps{.missing = std::vector<std::size_t>(table.column_count())};
  for (std::size_t i = 0; i < rows; ++i) {
    if (i % 1024 == 0) control.ThrowIfCancelled();
    if (irregular[i] != 0 && InspectRow(used.cells[i], i, table, options, gaps.missing)) {
      gaps.rows.push_back(used.cells[i]);
      if (options.missing == Missing::kDrop) continue;
    }
    used.cells[used.indices.size()] = used.cells[i];
    used.indices.push_back(static_cast<std::uint32_t>(i));
  }
  used.cells.resize(used.indices.size());

  if (!gaps.rows.empty()) DescribeGaps(table, options.missing, gaps, used);
  for (std::size_t j = 0; j < gaps.missing.size(); ++j) {
    if (gaps.missing[j] < rows) continue;
    throw Error(Error::Kind::kBadData, "column " + table.DescribeColumn(j) + " has no values",
                {.reason = "EMPTY_COLUMN", .column = table.name(j), .fault = "it has no values"});
  }
  return used;
}

}  // namespace cotail::core
