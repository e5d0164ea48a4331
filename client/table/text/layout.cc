#include "client/table/text/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "client/table/failure.h"
#include "client/table/roles.h"
#include "client/table/text/header.h"

namespace cotail::table {
namespace {

using Names = std::vector<std::string>;

void CheckRecord(const SampleRow& row) {
  if (!row.record.fault.empty()) Fail("line {}: {}", row.line, row.record.fault);
}

bool NamesEachNumber(const Names& names, const std::vector<Cell::Kind>& kinds) {
  std::set<std::string_view> seen;
  for (std::size_t j = 1; j < kinds.size(); ++j) {
    if (kinds[j] == Cell::kNumber && (names[j].empty() || !seen.insert(names[j]).second))
      return false;
  }
  return true;
}

// Whether the first column could hold row names: text, dates or whole numbers that all differ.
bool CouldNameRows(const Sample& sample, const Top& top) {
  std::set<double> seen;
  return std::ranges::all_of(std::span(sample.rows).subspan(top.first_data), [&](const auto& row) {
    if (row.cells.empty() || row.cells[0].kind != Cell::kNumber) return true;
    return IsWhole(row.cells[0].value) && seen.insert(row.cells[0].value).second;
  });
}

// A header row as one name a column. One that is a cell short leaves the first column unnamed, as R
// does.
Names AlignNames(const SampleRow& row, const std::vector<Cell::Kind>& kinds, bool sheet,
                 bool row_names, std::vector<Remark>& remarks) {
  Names names = row.record.cells;
  const std::size_t width = kinds.size();
  CheckRecord(row);
  if (!std::ranges::all_of(names, IsUtf8))
    Fail("line {} is not valid UTF-8; name the file's encoding with --encoding", row.line);
  const bool trailing =
      names.size() < width && std::all_of(kinds.begin() + std::ssize(names), kinds.end(),
                                          [](auto kind) { return kind == Cell::kMissing; });
  // A name such as "date" over numbers shows that the extra cell is elsewhere.
  const bool named_first =
      width > 1 && kinds[0] == Cell::kDate && kinds[1] == Cell::kNumber && IsLabelHeading(names[0]);
  row_names = row_names && names.size() + 1 == width && !named_first;
  if (!sheet && !trailing && row_names) {
    Note(remarks, "The header is one cell short, so the first column holds row names.");
    names.insert(names.begin(), "");
  } else if (row.record.filled() > width || (!sheet && !trailing && names.size() < width)) {
    Fail(
        "line {} names {}, but the rows below it have {} cells; --delimiter, --skip-lines or "
        "--header-rows may help",
        row.line, Counted(row.record.filled(), "column"), width);
  }
  names.resize(width);
  return names;
}

// The first row that tells the columns apart, or else the last two joined. An upper name stands
// over the empty cells to its right.
Names ChooseNames(const Sample& sample, const Top& top, const std::vector<Cell::Kind>& kinds,
                  Heading& heading, std::vector<Remark>& remarks) {
  const bool row_names = CouldNameRows(sample, top);
  std::vector<Names> rows;
  rows.reserve(top.header.size());
  for (const std::size_t at : top.header)
    rows.push_back(AlignNames(sample.rows[at], kinds, sample.sheet, row_names, remarks));
  const auto chosen =
      std::ranges::find_if(rows, [&](const Names& names) { return NamesEachNumber(names, kinds); });
  const std::size_t main = chosen == rows.end() ? rows.size() - 1 : chosen - rows.begin();
  const std::size_t upper = chosen == rows.end() && main > 0 ? main - 1 : main;
  heading.line = sample.rows[top.header[main]].line;
  Names names = rows[main];
  std::string group;
  for (std::size_t j = 0; j < names.size(); ++j) {
    if (upper != main && !rows[upper][j].empty()) group = rows[upper][j];
    if (!group.empty() && !names[j].empty()) names[j] = group + " " + names[j];
    for (const Names& other : rows) {
      if (names[j].empty() && (j > 0 || &other == &rows.back() || upper != main))
        names[j] = other[j];
    }
  }
  if (upper != main)
    Note(remarks, "Joined lines {} and {} into the column names.",
         sample.rows[top.header[upper]].line, heading.line);
  for (std::size_t n = 0; n < rows.size(); ++n) {
    const SampleRow& row = sample.rows[top.header[n]];
    if (n != main && n != upper)
      Note(remarks, "Skipped line {} ({}) as {}.", row.line, Quoted(row.record.Summary()),
           n < main ? "a title" : "units or a second header");
  }
  return names;
}

// A header behind a #, as NumPy writes it.
std::optional<Names> CommentedNames(const Sample& sample, const Top& top) {
  if (top.first_data == 0 || !sample.rows[top.first_data - 1].record.comment) return std::nullopt;
  const std::string_view comment = sample.rows[top.first_data - 1].record.cells[0];
  Names names =
      SplitRecord(comment.substr(std::min(comment.find_first_not_of('#'), comment.size())),
                  sample.delimiter)
          .cells;
  if (names.size() != top.width || !IsUtf8(comment)) return std::nullopt;
  return names;
}

// What the numbers of a column that counts time look like: whole, and never falling.
Column::Trend FindTrend(const std::vector<double>& values) {
  const auto is_day = [](double value) {
    const double month = std::fmod(std::floor(value / 100), 100);
    return value > 1.7e7 && value < 2.2e7 && month >= 1 && month <= 12 &&
           std::fmod(value, 100) <= 31;
  };
  if (values.size() < 3 || !std::ranges::is_sorted(values) || !std::ranges::all_of(values, IsWhole))
    return Column::Trend::kNone;
  if (std::ranges::all_of(values, is_day)) return Column::Trend::kDays;
  return values.size() >= 20 && values.front() < values.back() ? Column::Trend::kRising
                                                               : Column::Trend::kNone;
}

// The trend is that of the first column, down to a blank line.
Column DescribeColumn(const Sample& sample, const Top& top, std::size_t j, Column column) {
  std::vector<double> values;
  bool in_trend = j == 0;
  int fractions = 0;
  int percents = 0;
  for (const SampleRow& row : std::span(sample.rows).subspan(top.first_data)) {
    in_trend &= !row.cells.empty();
    if (j >= row.cells.size() || row.cells[j].kind == Cell::kDate) continue;
    const auto [kind, value] = row.cells[j];
    const std::string& text = row.record.cells[j];
    if (column.kind == Cell::kText && column.number_like.empty() &&
        text.find_first_of("0123456789") < 2 && text.find_first_of("0123456789-<>~") == 0)
      column.number_like = fmt::format("{} on line {}", Quoted(text), row.line);
    if (kind == Cell::kNumber && in_trend) values.push_back(value);
    if (kind != Cell::kNumber || value == 0) continue;
    fractions += IsWhole(value) ? -1 : 1;
    percents += text.find('%') != std::string::npos ? 1 : -1;
  }
  column.trend = FindTrend(values);
  column.fractions = fractions > 0;
  column.percents = percents > 0;
  return column;
}

}  // namespace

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
    if (std::ranges::count(top.header, i) > 0) {
      layout.header_rows.emplace_back(record.cells).resize(record.filled());
    } else if (record.filled() > 0) {
      ++skipped;
    }
  }
  std::optional<Names> names = header_rows == 0 ? std::nullopt : CommentedNames(sample, top);
  if (!top.header.empty()) {
    names = ChooseNames(sample, top, kinds, layout.heading, remarks);
  } else if (names) {
    layout.heading.line = first.line - 1;
    Note(remarks, "Took the column names from the comment on line {}.", layout.heading.line);
    --skipped;
  } else if (header_rows < 0) {
    Note(remarks, "There is no header, so the columns are named column_1, column_2 and so on.");
  }
  if (skipped > 0)
    Note(remarks, "Skipped {} of titles or comments above the table.", Counted(skipped, "line"));

  layout.heading.named = names.has_value();
  auto& columns = layout.heading.columns;
  for (std::size_t j = 0; j < top.width; ++j) {
    const std::string name = names ? (*names)[j] : fmt::format("column_{}", j + 1);
    columns.push_back(DescribeColumn(sample, top, j, {name, kinds[j]}));
  }
  // A separator at the end of each line makes no column.
  while (columns.size() > 1 && columns.back().kind == Cell::kMissing &&
         (names ? columns.back().name.empty() : first.record.filled() < columns.size()))
    columns.pop_back();
  return layout;
}

}  // namespace cotail::table
