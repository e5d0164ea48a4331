#include "core/rows.h"

#include <limits>

#include "core/gaps.h"
#include "core/message.h"

namespace cotail::core {
namespace {

[[noreturn]] void RefuseTable(const std::string& why) { throw Error(Error::Kind::kBadData, why); }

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
    RequireOption(block.size() % table.row_step() == 0, "the size of a block",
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

void RequireCells(const TableView& table) {
  if (table.absent_rows > 0) RefuseTable("this needs the table's cells, and only ranks were kept");
}

std::vector<const double*> RowPointers(const TableView& table) {
  std::vector<const double*> rows;
  rows.reserve(table.row_count() - table.absent_rows);
  for (const auto& block : table.blocks) {
    for (std::size_t at = 0; at < block.size(); at += table.row_step()) rows.push_back(&block[at]);
  }
  return rows;
}

std::size_t ShareOf(std::size_t rows, double share) {
  // 0.29 * 100 falls a rounding error short of 29.
  const double slack = 1 + 4 * std::numeric_limits<double>::epsilon();
  return static_cast<std::size_t>(share * static_cast<double>(rows) * slack);
}

UsedRows FindUsedRows(const TableView& table, const Survey& survey, Missing rule) {
  UsedRows used;
  used.indices.reserve(survey.rows);
  ForEachBit(rule == Missing::kNotExtreme ? AllRows(survey.rows) : survey.CompleteRows(),
             [&](std::size_t i) { used.indices.push_back(static_cast<std::uint32_t>(i)); });
  DescribeGaps(table, survey, rule, used);
  for (std::size_t j = 0; j < survey.columns.size(); ++j) {
    if (survey.columns[j].missing < survey.rows) continue;
    throw Error(Error::Kind::kBadData, "column " + table.DescribeColumn(j) + " has no values",
                {.reason = "EMPTY_COLUMN", .column = table.name(j), .fault = "it has no values"});
  }
  return used;
}

}  // namespace cotail::core
