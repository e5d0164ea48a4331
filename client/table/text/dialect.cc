#include "client/table/text/dialect.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

constexpr std::size_t kSampleBytes = std::size_t{1} << 18U;
struct SampleSize {
  std::size_t rows;
  std::size_t cells = SIZE_MAX;
  std::size_t bytes = SIZE_MAX;
};
constexpr SampleSize kTableSample{.rows = 1000, .cells = 20'000};
// Not in cells: each delimiter must be judged on the same text, however finely it cuts it.
constexpr SampleSize kDelimiterSample{.rows = 300, .bytes = kSampleBytes / 4};
// However wide they are, so as to reach below a title and a header.
constexpr std::size_t kFewestRows = 8;
const NumberStyle kPointStyle{'.'};
const NumberStyle kCommaStyle{','};

// Reads until there are `lines` lines or the text is over. Returns whether there are.
bool BufferLines(Chunks& chunks, std::ptrdiff_t lines, bool wait) {
  while (std::ranges::count(chunks.buffered(), '\n') < lines) {
    if (chunks.ended() || chunks.buffered().size() > 2 * kMostLineBytes ||
        (!wait && !chunks.IsReady()))
      return false;
    chunks.Fill(kSampleBytes, true);
  }
  return true;
}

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
  return IsNumberByEitherMark(cell) || ReadCell(cell, kPointStyle).kind == Cell::kDate;
}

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

// The delimiter under which the most rows have one length and the most cells are values.
// Commas and spaces also occur inside cells, so they count for less.
char GuessDelimiter(const Chunks& chunks) {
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

// Whether 1,234 may be read as thousands: only if the sample's such cells stand among whole
// numbers, or beside cells such as 1,234.5. Otherwise it is likelier a slip for 1.234.
bool ShowsThousands(const Sample& sample) {
  const NumberStyle& style = sample.style;
  const char other = style.decimal == '.' ? ',' : '.';
  std::set<std::size_t> with_fractions;
  std::set<std::size_t> with_groups;
  for (const SampleRow& row : sample.rows) {
    for (std::size_t j = 0; j < row.record.cells.size(); ++j) {
      const std::string& cell = row.record.cells[j];
      if (ReadCell(cell, style).kind != Cell::kNumber) continue;
      const bool fraction = cell.find(style.decimal) != std::string::npos;
      const auto groups = std::ranges::count(cell, other);
      if (groups + (fraction ? 1 : 0) > 1) return true;
      if (fraction) with_fractions.insert(j);
      if (groups > 0) with_groups.insert(j);
    }
  }
  const auto mixed = [&](std::size_t j) { return with_fractions.contains(j); };
  return !with_groups.empty() && std::ranges::none_of(with_groups, mixed);
}

// Settled by cells that only one mark makes a number of, such as 0.5 or 1.234,5.
void GuessDecimal(Sample& sample, std::vector<Remark>& remarks) {
  std::size_t points = 0;
  std::size_t commas = 0;
  bool bare_integers = false;
  std::map<char, std::string> doubtful;  // By the mark that they hold.
  for (const SampleRow& row : sample.rows) {
    for (const std::string& cell : row.record.cells) {
      const std::size_t mark = cell.find_first_of(".,");
      const bool by_point = ReadCell(cell, kPointStyle).kind == Cell::kNumber;
      bare_integers |= by_point && mark == std::string::npos && cell.size() <= 3 && cell != "0";
      if (mark == std::string::npos) continue;
      const bool by_comma = ReadCell(cell, kCommaStyle).kind == Cell::kNumber;
      points += by_point && !by_comma ? 1 : 0;
      commas += by_comma && !by_point ? 1 : 0;
      if (by_point && by_comma && !doubtful.contains(cell[mark]))
        doubtful[cell[mark]] = fmt::format("line {}: {}", row.line, Quoted(cell));
    }
  }
  if (points + commas == 0 &&
      (doubtful.contains(',') ||
       (doubtful.contains('.') && sample.delimiter == ';' && bare_integers))) {
    Fail(
        "{} could hold a decimal mark or separate thousands; give --decimal point or --decimal "
        "comma",
        doubtful.begin()->second);
  }
  if (commas > points) {
    sample.style.decimal = ',';
    Note(remarks, "The comma is the decimal mark.");
  }
  sample.style.grouped = ShowsThousands(sample);
  if (sample.style.grouped)
    Note(remarks, "{} in numbers separate thousands.", commas > points ? "Points" : "Commas");
}

std::int64_t SkipLines(Chunks& chunks, std::int64_t lines) {
  for (std::int64_t left = lines; left > 0 && BufferLines(chunks, 1, true);) {
    std::size_t end = 0;
    for (std::size_t found = 0;
         left > 0 && (found = chunks.buffered().find('\n', end)) != std::string::npos; --left)
      end = found + 1;
    chunks.Drop(end);
  }
  return lines + 1;
}

// The delimiter that a first line such as `sep=;` names, or 0.
char TakeSepLine(Chunks& chunks) {
  BufferLines(chunks, 1, true);
  const std::string_view line = chunks.buffered().substr(0, chunks.buffered().find('\n') + 1);
  const std::size_t at = line.starts_with('"') ? 1 : 0;
  if (line.size() < at + 6 || absl::AsciiStrToLower({&line[at], 4}) != "sep=") return 0;
  const char delimiter = line[at + 4];
  if (std::string_view(",;\t|: ").find(delimiter) == std::string_view::npos) return 0;
  chunks.Drop(line.size());
  return delimiter;
}

}  // namespace

Sample TakeSample(Chunks& chunks, const Text& text, std::vector<Remark>& remarks) {
  const ReadOptions& options = text.options;
  std::int64_t line = SkipLines(chunks, options.skip_lines);
  const char named = TakeSepLine(chunks);
  line += named != 0 ? 1 : 0;

  Sample sample{{.sheet = text.sheet}};
  const auto has_values = [](const SampleRow& row) {
    return std::ranges::count_if(row.record.cells, IsValue) >= 2;
  };
  // A pipe is given time until it has sent a row of values below another line.
  for (std::ptrdiff_t lines = 2;; lines = std::ranges::count(chunks.buffered(), '\n') + 1) {
    const bool more = BufferLines(chunks, lines, true);
    chunks.Fill(kSampleBytes, false);
    BufferLines(chunks, 20, false);
    sample.delimiter = options.delimiter != 0 ? options.delimiter
                       : named != 0           ? named
                                              : GuessDelimiter(chunks);
    sample.rows = SplitSample(chunks, sample.delimiter, line, kTableSample);
    if (!more || lines > 50 ||
        (sample.rows.size() > 1 &&
         std::any_of(sample.rows.begin() + 1, sample.rows.end(), has_values)))
      break;
  }
  const std::map<char, const char*> words = {
      {';', "semicolons"}, {'\t', "tabs"}, {'|', "pipes"}, {' ', "spaces"}, {':', "colons"}};
  if (options.delimiter == 0 && sample.delimiter != ',')
    Note(remarks, "Cells are separated by {}.", words.at(sample.delimiter));

  for (const std::string& list : options.missing) {
    for (const auto word : absl::StrSplit(list, ','))
      sample.style.missing.emplace_back(Trim({word.data(), word.size()}));
  }
  if (options.decimal == DecimalMark::kComma) sample.style.decimal = ',';
  if (options.decimal == DecimalMark::kGuess) {
    sample.style.grouped = !sample.sheet;
    if (!sample.sheet) GuessDecimal(sample, remarks);
  }
  for (SampleRow& row : sample.rows) {
    for (const std::string& cell : row.record.cells)
      row.cells.push_back(ReadCell(cell, sample.style));
  }
  return sample;
}

}  // namespace cotail::table
