// One name for each column, from the rows above the data.
#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <span>

#include "client/table/failure.h"
#include "client/table/roles/evidence.h"
#include "client/table/text/layout.h"

namespace cotail::table {
namespace {

using Names = std::vector<std::string>;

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

// Spaces part a date from its time of day, though one name heads both. Returns the time's column.
std::optional<std::size_t> FindUnnamedClock(const Sample& sample, const Top& top,
                                            const std::vector<Cell::Kind>& kinds) {
  const std::vector<std::string>& cells = sample.rows[top.first_data].record.cells;
  if (sample.delimiter != ' ' || !sample.rules.unnamed_clock) return std::nullopt;
  for (std::size_t j = 1; j < std::min(kinds.size(), cells.size()); ++j) {
    if (kinds[j - 1] == Cell::kDate && kinds[j] == Cell::kDate && cells[j].find(':') <= 2) return j;
  }
  return std::nullopt;
}

// A header row as one name a column. One that is a cell short leaves the first column unnamed, as R
// does.
Names AlignNames(const SampleRow& row, const std::vector<Cell::Kind>& kinds, bool padded,
                 bool row_names, std::optional<std::size_t> clock, std::vector<Remark>& remarks) {
  Names names = row.record.cells;
  const std::size_t width = kinds.size();
  CheckRecord(row);
  if (!std::ranges::all_of(names, IsUtf8))
    FailAdvising({EncodingAdvice()}, "line {} is not valid UTF-8", row.line);
  if (clock && names.size() + 1 == width)
    names.insert(names.begin() + static_cast<std::ptrdiff_t>(*clock), "time");
  const bool trailing =
      names.size() < width && std::all_of(kinds.begin() + std::ssize(names), kinds.end(),
                                          [](auto kind) { return kind == Cell::kMissing; });
  // A name such as "date" over numbers shows that the extra cell is elsewhere.
  const bool named_first =
      width > 1 && kinds[0] == Cell::kDate && kinds[1] == Cell::kNumber && IsLabelHeading(names[0]);
  row_names = row_names && names.size() + 1 == width && !named_first;
  if (!padded && !trailing && row_names) {
    Note(remarks, "The header is one cell short, so the first column holds row names.");
    names.insert(names.begin(), "");
  } else if (row.record.filled() > width || (!padded && !trailing && names.size() < width)) {
    std::vector<Advice> advice = {
        {"; if it is no header, give {}", "--skip-lines", std::to_string(row.line)}};
    if (row.record.filled() > width)
      advice.push_back({"; if they leave out their last cells, give {}", "--pad-rows"});
    FailAdvising(advice, "line {} names {}, but the rows below it have {} cells", row.line,
                 PlainCount(row.record.filled(), "column"), width);
  }
  names.resize(width);
  return names;
}

// The names of rows `upper` to `main`, joined. An upper name stands over the empty cells to its
// right.
Names JoinNames(const std::vector<Names>& rows, std::size_t upper, std::size_t main,
                const Rules& rules) {
  Names names = rows[main];
  for (std::size_t n = main; n-- > upper;) {
    std::string group;
    for (std::size_t j = 0; j < names.size(); ++j) {
      if (!rows[n][j].empty()) group = rows[n][j];
      const bool merged = group == names[j] && rules.header_levels && IsLabelHeading(group);
      if (!group.empty() && !names[j].empty() && !merged) names[j] = group + " " + names[j];
    }
  }
  for (std::size_t j = 0; j < names.size(); ++j) {
    for (const Names& other : rows) {
      if (names[j].empty() && (j > 0 || &other == &rows.back() || upper != main))
        names[j] = other[j];
    }
  }
  return names;
}

// The first row that tells the columns apart, or else as many of the last as do so together.
Names ChooseNames(const Sample& sample, const Top& top, const std::vector<Cell::Kind>& kinds,
                  Heading& heading, std::vector<Remark>& remarks) {
  const bool row_names = CouldNameRows(sample, top);
  const std::optional<std::size_t> clock = FindUnnamedClock(sample, top, kinds);
  std::vector<Names> rows;
  rows.reserve(top.header.size());
  for (const std::size_t at : top.header)
    rows.push_back(AlignNames(sample.rows[at], kinds, sample.padded, row_names, clock, remarks));
  const auto chosen =
      std::ranges::find_if(rows, [&](const Names& names) { return NamesEachNumber(names, kinds); });
  std::size_t main = chosen == rows.end() ? rows.size() - 1 : chosen - rows.begin();
  // pandas puts the index's name on a row of its own.
  const auto is_blank = [](const std::string& name) { return name.empty(); };
  const bool index_row = chosen == rows.end() && main > 1 && sample.rules.header_levels &&
                         std::all_of(rows[main].begin() + 1, rows[main].end(), is_blank);
  main -= index_row ? 1 : 0;
  std::size_t upper = chosen == rows.end() && main > 0 ? main - 1 : main;
  Names names = JoinNames(rows, upper, main, sample.rules);
  constexpr std::size_t kMostLevels = 4;
  while (sample.rules.header_levels && upper > 0 && main - upper + 1 < kMostLevels &&
         !NamesEachNumber(names, kinds))
    names = JoinNames(rows, --upper, main, sample.rules);
  if (index_row) names[0] = rows.back()[0];
  heading.line = sample.rows[top.header[main]].line;
  if (upper != main)
    Note(remarks, "Joined lines {} {} {} into the column names.",
         sample.rows[top.header[upper]].line, upper + 1 == main ? "and" : "to", heading.line);
  for (std::size_t n = 0; n < rows.size(); ++n) {
    const SampleRow& row = sample.rows[top.header[n]];
    if (n > main || n < upper)
      Note(remarks, "Skipped line {} ({}) as {}.", row.line, Quoted(row.record.Summary()),
           n < main ? "a title" : "units or a second header");
  }
  return names;
}

// A header behind a #, as NumPy writes it, and its line. Blank lines and units may follow it.
std::optional<std::pair<std::int64_t, Names>> CommentedNames(const Sample& sample, const Top& top) {
  std::optional<std::pair<std::int64_t, Names>> found;
  for (std::size_t at = top.first_data; at-- > 0;) {
    const SampleRow& row = sample.rows[at];
    if (!row.record.comment && !row.IsBlank()) break;
    const std::string_view comment = row.IsBlank() ? std::string_view() : row.record.cells[0];
    const Names names =
        SplitRecord(comment.substr(std::min(comment.find_first_not_of('#'), comment.size())),
                    sample.delimiter)
            .cells;
    if (names.empty() && !found && sample.rules.loose_comments) continue;
    if (names.size() != top.width || !IsUtf8(comment) || row.formats) break;
    found = {row.line, names};
    const bool units = std::set(names.begin(), names.end()).size() < names.size() ||
                       comment.find_first_of("/[") != std::string_view::npos;
    if (!units || !sample.rules.loose_comments) break;
  }
  return found;
}

}  // namespace

std::optional<Names> FindNames(const Sample& sample, const Top& top,
                               const std::vector<Cell::Kind>& kinds, Heading& heading,
                               std::vector<Remark>& remarks) {
  const auto commented = CommentedNames(sample, top);
  // Prose above a commented header can pass for one of the wrong length.
  const bool prose = commented && sample.rules.loose_comments && !top.header.empty() &&
                     !sample.rows[top.header.back()].Fits(top.width, sample.padded);
  if (!top.header.empty() && !prose) return ChooseNames(sample, top, kinds, heading, remarks);
  if (!commented) return std::nullopt;
  heading.line = commented->first;
  Note(remarks, "Took the column names from the comment on line {}.", heading.line);
  return commented->second;
}

}  // namespace cotail::table
