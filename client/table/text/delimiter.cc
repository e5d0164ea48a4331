// What stands between a file's cells, from its first lines.
#include <algorithm>
#include <map>

#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/text/dialect.h"

namespace cotail::table {
namespace {

// Not in cells: each delimiter must be judged on the same text, however finely it cuts it.
constexpr SampleSize kDelimiterSample{.rows = 300, .bytes = std::size_t{1} << 16U};
// However wide they are, so as to reach below a title and a header.
constexpr std::size_t kFewestRows = 8;

// The share of values among the cells that are not missing. Spaces also cut labels, and leave
// pieces such as "10:00,1.5,2" or "7,". Such a piece counts as the cells that it holds, all unread.
double ShareOfValues(const std::vector<std::string>& cells, bool spaces) {
  const auto is_uncut = [&](char c) { return spaces && (c == ',' || c == ';' || c == '|'); };
  double values = 0;
  double others = 1;  // So that of two pure splits the finer wins.
  for (const std::string& cell : cells) {
    const auto uncut = std::ranges::count_if(cell, is_uncut);
    if (uncut == 0 ? IsValue(cell) : IsNumberByEitherMark(cell) && !cell.ends_with(',')) {
      ++values;
    } else if (ReadCell(cell, kPointStyle).kind != Cell::kMissing) {
      others += 1 + static_cast<double>(uncut);
    }
  }
  return values / (values + others);
}

// Some files part year, month and day by spaces, and the rest by tabs.
bool TabsLeaveNumbersUncut(const Chunks& chunks) {
  const std::vector<SampleRow> rows = SplitSample(chunks, '\t', 1, kDelimiterSample);
  return std::ranges::any_of(rows, [](const SampleRow& row) {
    if (row.record.cells.size() < 2 || IsValue(row.record.cells[0])) return false;
    const std::vector<std::string> parts = SplitRecord(row.record.cells[0], ' ').cells;
    return parts.size() > 2 &&
           std::ranges::all_of(parts, [](const auto& part) { return ReadIndex(part).has_value(); });
  });
}

// The delimiter under which the most rows have one length and the most cells are values.
// Commas and spaces also occur inside cells, so they count for less.
char BestDelimiter(const Chunks& chunks) {
  constexpr double kWordsAlone = 0.01;  // Rows without values still show a delimiter.
  std::pair<double, char> best = {0, ','};
  for (const auto& [delimiter, weight] :
       {std::pair{',', 1.0}, {';', 2.0}, {'\t', 2.0}, {'|', 2.0}, {' ', 0.9}}) {
    if (chunks.buffered().find(delimiter) == std::string_view::npos) continue;
    std::map<std::size_t, double> by_length;
    for (const SampleRow& row : SplitSample(chunks, delimiter, 1, kDelimiterSample)) {
      const std::vector<std::string>& cells = row.record.cells;
      if (cells.size() < 2) continue;
      const double share = ShareOfValues(cells, delimiter == ' ') + kWordsAlone;
      double& score = by_length[cells.size()];
      score += weight * share * static_cast<double>(row.record.bytes);
      if (score > best.first) best = {score, delimiter};
    }
  }
  return best.second;
}

// Rows such as "2020-01-01 1,5" make a table by their commas and by their spaces. Only the header
// tells which is meant.
char SettleCommaOrSpace(const Chunks& chunks, std::int64_t line, const Rules& rules) {
  const auto has_comma = [](const std::string& cell) {
    return cell.find(',') != std::string::npos;
  };
  const auto stands_alone = [&](const std::string& cell) {
    const bool was_quoted = cell.find(' ') != std::string::npos;
    if (rules.ending_commas && !was_quoted && cell.ends_with(',')) return false;
    return !has_comma(cell) || was_quoted || ReadCell(cell, kCommaStyle).kind == Cell::kNumber;
  };
  const std::vector<SampleRow> rows = SplitSample(chunks, ' ', line, kDelimiterSample);
  const SampleRow* header = nullptr;
  const SampleRow* doubtful = nullptr;
  for (const SampleRow& row : rows) {
    const std::vector<std::string>& cells = row.record.cells;
    if (cells.empty() || row.record.comment) continue;
    if (std::ranges::none_of(cells, IsValue)) {
      if (doubtful == nullptr) header = &row;
    } else if (cells.size() < 2 || !row.record.fault.empty() ||
               !std::ranges::all_of(cells, stands_alone)) {
      return ',';
    } else if (doubtful == nullptr && std::ranges::any_of(cells, has_comma)) {
      doubtful = &row;
    }
  }
  if (doubtful == nullptr) return ',';
  if (header != nullptr && std::ranges::any_of(header->record.cells, has_comma)) return ',';
  if (header != nullptr && header->record.cells.size() > 1) return ' ';
  FailAdvising({{"; if it parts cells, give {}", "--delimiter", "comma"},
                {"; if spaces part them, give {}", "--delimiter", "space"}},
               "line {}: a comma could part two cells or be a decimal mark", doubtful->line);
}

}  // namespace

std::vector<SampleRow> SplitSample(const Chunks& chunks, char delimiter, std::int64_t line,
                                   SampleSize most) {
  std::vector<SampleRow> rows;
  const std::string_view text = chunks.buffered();
  std::size_t cells = 0;
  for (std::size_t at = 0; at < text.size() && rows.size() < most.rows;) {
    if (rows.size() >= kFewestRows && (cells >= most.cells || at >= most.bytes)) break;
    Record record = SplitRecord(text.substr(at), delimiter);
    if (!record.ended && !chunks.ended() && record.bytes <= kMostLineBytes) break;
    if (record.bytes > kMostLineBytes) record.fault = "the line is above the limit of 16 MiB";
    cells += record.cells.size();
    const SampleRow& row = rows.emplace_back(SampleRow{line, at, std::move(record)});
    line += row.record.lines;
    at += row.record.bytes;
  }
  return rows;
}

bool IsValue(const std::string& cell) {
  return IsNumberByEitherMark(WithoutSuffix(cell)) ||
         ReadCell(cell, kPointStyle).kind == Cell::kDate;
}

char GuessDelimiter(const Chunks& chunks, std::int64_t line, const Rules& rules) {
  const char best = BestDelimiter(chunks);
  if (!rules.spaced_cells) return best;
  if (best == ',') return SettleCommaOrSpace(chunks, line, rules);
  return best == '\t' && TabsLeaveNumbersUncut(chunks) ? ' ' : best;
}

std::string DelimiterName(char delimiter) {
  const std::map<char, const char*> words = {{',', "commas"}, {';', "semicolons"}, {'\t', "tabs"},
                                             {'|', "pipes"},  {' ', "spaces"},     {':', "colons"}};
  return words.contains(delimiter) ? words.at(delimiter) : std::string(1, delimiter);
}

}  // namespace cotail::table
