#include "client/table/text/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "client/table/failure.h"

namespace cotail::table {
namespace {

// The sample's rows that are this table's observations: not its totals, nor another table's.
std::vector<const SampleRow*> FindDataRows(const Sample& sample, const Top& top) {
  const auto is_worded = [](const SampleRow& row) {
    return !row.cells.empty() && row.cells[0].kind == Cell::kText;
  };
  std::vector<const SampleRow*> rows;
  for (const SampleRow& row : std::span(sample.rows).subspan(top.first_data)) {
    const bool words = !row.record.comment && row.Count(Cell::kText) > 1 &&
                       row.Count(Cell::kNumber) + row.Count(Cell::kDate) == 0;
    if (sample.rules.observations_only ? words && !rows.empty() : row.cells.empty()) break;
    const bool totals = is_worded(row) && !is_worded(sample.rows[top.first_data]);
    if (!sample.rules.observations_only ||
        (row.Fits(top.width, sample.padded) && !row.IsBlank() && !totals))
      rows.push_back(&row);
  }
  return rows;
}

void AddFirstCells(const std::vector<const SampleRow*>& rows, std::size_t j, Column& column) {
  column.texts.reserve(rows.size());
  column.values.reserve(rows.size());
  for (const SampleRow* row : rows) {
    const Cell::Kind kind = j < row->cells.size() ? row->cells[j].kind : Cell::kMissing;
    column.gaps += kind == Cell::kMissing ? 1 : 0;
    if (kind == column.kind && kind != Cell::kMissing) column.texts.push_back(row->record.cells[j]);
    if (kind == Cell::kNumber) column.values.push_back(row->cells[j].value);
  }
}

Column DescribeColumn(const Sample& sample, const Top& top, std::size_t j, Column column) {
  int fractions = 0;
  int percents = 0;
  for (const SampleRow& row : std::span(sample.rows).subspan(top.first_data)) {
    if (j >= row.cells.size() || row.cells[j].kind == Cell::kDate) continue;
    const auto [kind, value] = row.cells[j];
    const std::string& text = row.record.cells[j];
    if (column.kind == Cell::kText && column.number_like.empty() &&
        text.find_first_of("0123456789") < 2 && text.find_first_of("0123456789-<>~") == 0)
      column.number_like = fmt::format("{} on line {}", Quoted(text), row.line);
    if (kind != Cell::kNumber || value == 0) continue;
    fractions += IsWhole(value) ? -1 : 1;
    percents += text.find('%') != std::string::npos ? 1 : -1;
  }
  column.fractions = fractions > 0;
  column.percents = percents > 0;
  column.empty = sample.whole && column.kind == Cell::kMissing;
  if (j < sample.units.size() && column.kind == Cell::kNumber) column.unit = sample.units[j];
  return column;
}

void NoteUnits(const Heading& heading, std::vector<Remark>& remarks) {
  std::map<std::string, std::vector<std::string>> by_unit;
  for (const Column& column : heading.columns) {
    if (!column.unit.empty()) by_unit[column.unit].push_back(column.name);
  }
  for (const auto& [unit, names] : by_unit)
    Note(remarks, "Read {} in {}.", QuotedList(names), Quoted(unit));
}

}  // namespace

void CheckRecord(const SampleRow& row) {
  if (!row.record.fault.empty()) Fail("line {}: {}", row.line, row.record.fault);
}

Layout FindLayout(const Sample& sample, int header_rows, std::vector<Remark>& remarks) {
  const Top top = FindTop(sample, header_rows, remarks);
  if (top.first_data == sample.rows.size()) {
    std::ranges::for_each(sample.rows, CheckRecord);
    Fail("it has no rows of numbers");
  }
  const SampleRow& first = sample.rows[top.first_data];
  Layout layout{static_cast<const Dialect&>(sample), {}, {}, first.line, first.offset};
  const std::vector<Cell::Kind> kinds = FindColumnKinds(sample, top.first_data, top.width);

  std::size_t skipped = 0;
  for (std::size_t i = 0; i < top.first_data; ++i) {
    const Record& record = sample.rows[i].record;
    if (record.lines > 1) CheckRecord(sample.rows[i]);
    if (std::ranges::count(top.header, i) > 0 || sample.rows[i].formats) {
      layout.header_rows.emplace_back(record.cells).resize(record.filled());
    } else if (record.filled() > 0) {
      ++skipped;
    }
  }
  const auto names =
      header_rows == 0 ? std::nullopt : FindNames(sample, top, kinds, layout.heading, remarks);
  skipped -= names && top.header.empty() ? 1 : 0;
  if (!names && header_rows < 0)
    Note(remarks, "There is no header, so the columns are named column_1, column_2 and so on.");
  if (skipped > 0)
    Note(remarks, "Skipped {} of titles or comments above the table.", PlainCount(skipped, "line"));

  layout.heading.named = names.has_value();
  layout.heading.decimal = layout.style.decimal;
  auto& columns = layout.heading.columns;
  const std::vector<const SampleRow*> data = FindDataRows(sample, top);
  for (std::size_t j = 0; j < top.width; ++j) {
    const std::string name = names ? (*names)[j] : fmt::format("column_{}", j + 1);
    columns.push_back(DescribeColumn(sample, top, j, {name, kinds[j]}));
    AddFirstCells(data, j, columns.back());
  }
  // A separator at the end of each line makes no column.
  while (columns.size() > 1 && columns.back().kind == Cell::kMissing &&
         (names ? columns.back().name.empty() : first.record.filled() < columns.size()))
    columns.pop_back();
  NoteUnits(layout.heading, remarks);
  layout.style.gap_words = true;  // Below the sample, they always count.
  return layout;
}

}  // namespace cotail::table
