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
constexpr SampleSize kTableSample{.rows = 1000, .cells = 20'000};

bool HasLines(std::string_view text, std::ptrdiff_t lines) {
  for (std::size_t end = 0; lines > 0; --lines) {
    end = text.find('\n', end) + 1;
    if (end == 0) return false;
  }
  return true;
}

// Reads until there are `lines` lines or the text is over. Returns whether there are.
bool BufferLines(Chunks& chunks, std::ptrdiff_t lines, bool wait) {
  while (!HasLines(chunks.buffered(), lines)) {
    if (chunks.ended() || chunks.buffered().size() > 2 * kMostLineBytes ||
        (!wait && !chunks.IsReady()))
      return false;
    chunks.Fill(kSampleBytes, true);
  }
  return true;
}

bool IsFormatRow(const Record& record) {
  const auto is_format = [](std::string_view cell) {
    return cell.size() > 1 && std::string_view("sdn").find(cell.back()) != std::string_view::npos &&
           ReadIndex(cell.substr(0, cell.size() - 1));
  };
  const auto ends_with = [&](char letter) {
    return std::ranges::any_of(record.cells,
                               [&](const auto& cell) { return cell.back() == letter; });
  };
  // Headings such as 5s, 30s and 1d are spans of time.
  return record.cells.size() > 1 && std::ranges::all_of(record.cells, is_format) &&
         (ends_with('n') ||
          (record.cells[0] == "5s" && record.cells[1] == "15s" && ends_with('d')));
}

// Marks an RDB file's rows of formats, and ends the sample before the next site's table.
void MarkFormatRows(Sample& sample) {
  bool has_data = false;
  for (std::size_t i = 0; i < sample.rows.size(); ++i) {
    SampleRow& row = sample.rows[i];
    row.formats = IsFormatRow(row.record);
    row.record.comment |= row.formats;
    if (row.formats && has_data) {
      sample.whole = false;
      return sample.rows.resize(i - 1);
    }
    has_data |= !row.record.comment && i > 0 && std::ranges::any_of(row.record.cells, IsValue);
  }
}

// Whether 1,234 may be read as thousands: only if the sample's such cells stand among whole
// numbers, or beside cells such as 1,234.5. Otherwise it is likelier a slip for 1.234.
bool ShowsThousands(const Sample& sample) {
  const NumberStyle& style = sample.style;
  const char other = style.decimal == '.' ? ',' : '.';
  const auto has_other = [&](const SampleRow& row) {
    return std::ranges::any_of(row.record.cells, [&](const std::string& cell) {
      return cell.find(other) != std::string::npos;
    });
  };
  if (std::ranges::none_of(sample.rows, has_other)) return false;
  std::set<std::size_t> with_fractions;
  std::set<std::size_t> with_groups;
  for (const SampleRow& row : sample.rows) {
    for (std::size_t j = 0; j < row.record.cells.size(); ++j) {
      const std::string& text = row.record.cells[j];
      const std::string_view cell = sample.rules.suffixes ? WithoutSuffix(text) : text;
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
  std::map<char, std::string> doubtful;      // By the mark that they hold.
  constexpr std::size_t kConvincing = 1000;  // More than any titles hold.
  for (const SampleRow& row : sample.rows) {
    if (points >= kConvincing && commas == 0) break;
    for (const std::string& text : row.record.cells) {
      const std::string_view cell = sample.rules.suffixes ? WithoutSuffix(text) : text;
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
    FailAdvising(DecimalAdvice(), "{} could hold a decimal mark or separate thousands",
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

// Notes may stand beside a table's first rows, beyond an empty column. The other rows stop there.
void FindMargin(Sample& sample) {
  for (const SampleRow& row : sample.rows) {
    const std::vector<std::string>& cells = row.record.cells;
    const std::size_t gap = std::ranges::find(cells, "") - cells.begin();
    if (gap < 2 || gap >= row.record.filled() || row.Count(Cell::kNumber) > 0) continue;
    const auto stops = [&](const SampleRow& other) { return other.cells.size() == gap; };
    if (2 * std::ranges::count_if(sample.rows, stops) < std::ssize(sample.rows)) continue;
    sample.padded = true;
    sample.fewest_cells = gap;
    return;
  }
}

void SkipLines(Chunks& chunks, std::int64_t lines) {
  for (std::int64_t left = lines; left > 0 && BufferLines(chunks, 1, true);) {
    std::size_t end = 0;
    for (std::size_t found = 0;
         left > 0 && (found = chunks.buffered().find('\n', end)) != std::string::npos; --left)
      end = found + 1;
    chunks.Drop(end);
  }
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

Sample TakeSample(Chunks& chunks, const Text& text, std::vector<Remark>& remarks,
                  std::int64_t first_line) {
  const ReadOptions& options = text.options;
  SkipLines(chunks, options.skip_lines);
  std::int64_t line = first_line + options.skip_lines;
  const char named = TakeSepLine(chunks);
  line += named != 0 ? 1 : 0;

  Sample sample{{.padded = text.sheet || options.pad_rows}};
  sample.rules = options.rules;
  sample.style.gap_words = options.rules.gap_words;
  sample.style.zone_names = options.rules.zone_names;
  sample.style.error_words = options.rules.error_words;
  sample.style.time_spans = options.rules.time_spans;
  const auto has_values = [](const SampleRow& row) {
    return std::ranges::count_if(row.record.cells, IsValue) >= 2;
  };
  // A pipe is given time until it has sent a row of values below another line.
  for (std::ptrdiff_t lines = 2;; lines = std::ranges::count(chunks.buffered(), '\n') + 1) {
    const bool more = BufferLines(chunks, lines, true);
    // Each further table of a file would otherwise leave more in the buffer.
    if (!options.join || chunks.buffered().size() < 2 * kSampleBytes)
      chunks.Fill(kSampleBytes, false);
    BufferLines(chunks, 20, false);
    sample.delimiter = options.delimiter != 0 ? options.delimiter
                       : named != 0           ? named
                                              : GuessDelimiter(chunks, line, options.rules);
    sample.rows = SplitSample(chunks, sample.delimiter, line, kTableSample);
    if (!more || lines > 50 ||
        (sample.rows.size() > 1 &&
         std::any_of(sample.rows.begin() + 1, sample.rows.end(), has_values)))
      break;
  }
  if (options.delimiter == 0 && sample.delimiter != ',')
    Note(remarks, "Cells are separated by {}.", DelimiterName(sample.delimiter));
  sample.whole =
      chunks.ended() && !sample.rows.empty() &&
      sample.rows.back().offset + sample.rows.back().record.bytes == chunks.buffered().size();
  // Whoever gives two rows of header counts that one.
  if (options.rules.format_rows && options.header_rows < 2) MarkFormatRows(sample);

  for (const std::string& list : options.missing) {
    for (const auto item : absl::StrSplit(list, ',')) {
      const std::string_view word = Trim({item.data(), item.size()});
      sample.style.missing.emplace_back(word);
      // A word that is missing in one column is no number in any other.
      const std::string_view code = word.substr(word.rfind('=') + 1);
      if (code != word && ReadCell(code, {}).kind != Cell::kNumber)
        sample.style.missing.emplace_back(code);
    }
  }
  if (options.decimal == DecimalMark::kComma) sample.style.decimal = ',';
  if (options.decimal == DecimalMark::kGuess) {
    sample.style.grouped = !text.sheet;
    if (!text.sheet) GuessDecimal(sample, remarks);
  }
  for (SampleRow& row : sample.rows) {
    for (const std::string& cell : row.record.cells)
      row.cells.push_back(ReadCell(cell, sample.style));
  }
  if (options.rules.suffixes) ReadSuffixes(sample);
  if (options.rules.longest_table && !sample.padded) FindMargin(sample);
  return sample;
}

}  // namespace cotail::table
