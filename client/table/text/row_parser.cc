#include "client/table/text/row_parser.h"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"
#include "client/table/text/dialect.h"
#include "client/table/text/plain_number.h"

namespace cotail::table {
namespace {

// Among `names`, only the words that nobody is called.
bool IsTotalsWord(std::string_view text, bool names) {
  constexpr std::array kTotals = {"total", "totals", "grand total", "subtotal", "sum",
                                  "summe", "gesamt", "mean",        "average"};
  constexpr std::array kOthers = {"avg",     "median",  "min", "max",
                                  "minimum", "maximum", "std", "count"};
  if (text.ends_with(':')) text.remove_suffix(1);
  if (text.size() > 11) return false;
  const std::string word = absl::AsciiStrToLower({text.data(), text.size()});
  return std::ranges::count(kTotals, word) > 0 || (!names && std::ranges::count(kOthers, word) > 0);
}

// Whether a quoted cell holds what look like whole rows, as after a stray quote.
bool QuoteSpansRows(const Record& record, char delimiter, std::size_t width) {
  const auto holds_row = [&](std::string_view cell) {
    cell.remove_prefix(std::min(cell.find('\n'), cell.size()));
    return std::cmp_greater_equal(std::ranges::count(cell, delimiter) + 1, width);
  };
  return record.lines > 1 && delimiter != ' ' && width > 2 &&
         std::ranges::any_of(record.cells, holds_row);
}

// Such as "--- --- ---", whose cells could also be missing ones.
bool IsRule(const Record& record) {
  return record.cells.size() > 1 &&
         std::ranges::all_of(record.cells, [](const std::string& cell) { return cell == "---"; });
}

RowFault WhyNoNumber(std::string_view text, Cell::Kind kind, const Layout& layout, std::size_t j) {
  if (kind == Cell::kInfinite) return {"is infinite, and only finite numbers can be ranked"};
  if (!IsUtf8(text)) return {"is not valid UTF-8", {EncodingAdvice()}};
  if (!IsNumberByEitherMark(text)) {
    return {"is not a number",
            {{"; if it means missing, give {}", "--na", std::string(text)},
             {"; {} leaves the column out", "--exclude", ListItemOf(layout.heading, j)}}};
  }
  return {"is not written like the numbers above it", DecimalAdvice()};
}

}  // namespace

RowParser::RowParser(const Layout& layout, const Selection& selection)
    : layout_(layout), selection_(selection), places_(layout.heading.columns.size(), kUnused) {
  for (const std::size_t j : selection.labels) places_[j] = kLabel;
  for (std::int32_t place = 0; const std::size_t j : selection.variables) places_[j] = place++;
  for (const std::size_t j : selection.variables)
    marked_ |= layout.heading.columns[j].percents || !layout.heading.columns[j].unit.empty();
  for (std::size_t j = 0; j < places_.size(); ++j) measured_ += CouldBeVariable(j) ? 1 : 0;
  for (const auto& row : layout.header_rows) {
    numeric_header_ |= std::ranges::all_of(selection.variables, [&](std::size_t j) {
      return j < row.size() && ReadCell(row[j], layout.style).kind == Cell::kNumber;
    });
  }
}

bool RowParser::CouldBeVariable(std::size_t j) const {
  const Cell::Kind kind = layout_.heading.columns[j].kind;
  return places_[j] >= 0 ||
         ((kind == Cell::kNumber ||
           (kind == Cell::kMissing && !layout_.heading.columns[j].name.empty())) &&
          places_[j] == kUnused &&
          (j >= selection_.verdicts.size() || selection_.verdicts[j].role == Role::kUnused));
}

ParsedChunk RowParser::Parse(const std::string& chunk) const {
  const std::size_t row_bytes = selection_.variables.size() * sizeof(double);
  ParsedChunk parsed;
  Rows& rows = parsed.rows;
  std::vector<double> values(selection_.variables.size());
  std::vector<std::string_view> texts(places_.size());
  const char* const end = chunk.data() + chunk.size();
  bool is_below_table = false;
  for (const char* at = chunk.data(); at < end;) {
    const std::int64_t line = parsed.lines;
    Record record;
    const char* next = ReadPlainRow(at, end, values.data(), texts);
    const bool may_be_header =
        numeric_header_ && next != nullptr &&
        values[0] ==
            ReadCell(layout_.heading.columns[selection_.variables[0]].name, layout_.style).value;
    const bool is_plain = next != nullptr && !may_be_header;
    if (!is_plain) {
      record = SplitRecord({at, end}, layout_.delimiter);
      next = at + record.bytes;
    }
    const auto holds = [&](const Condition& each) { return each.Holds(texts[each.column]); };
    if (is_plain ? !std::ranges::all_of(selection_.conditions, holds) : IsUnwanted(record)) {
      parsed.lines += record.lines;
      at = next;
      continue;
    }
    if (!is_plain) {
      RowFault fault = ReadAnyRow(record, values.data(), texts, parsed);
      if (!fault.text.empty()) {
        const OddLine::Kind kind = Classify(record);
        parsed.odd.push_back({kind, rows.rows, line, record.Summary(), std::move(fault),
                              record.filled() == places_.size(),
                              static_cast<std::size_t>(at - chunk.data())});
        if (kind == OddLine::Kind::kBroken) break;
        is_below_table |= kind != OddLine::Kind::kBlank && kind != OddLine::Kind::kHeader;
        parsed.lines += record.lines;
        at = next;
        continue;
      }
    }
    if (rows.rows == 0)
      rows.values.reserve(std::min<std::size_t>(row_bytes * ((end - at) / (next - at) * 9 / 8 + 1),
                                                4 * chunk.size() + row_bytes));
    rows.values.append(reinterpret_cast<const char*>(values.data()), row_bytes);
    if (!selection_.labels.empty()) rows.labels.push_back(selection_.Label(texts));
    rows.lines.push_back(line);
    ++rows.rows;
    if (is_below_table) break;
    parsed.lines += record.lines;
    at = next;
  }
  return parsed;
}

// The chunk ends with a null, which stops every loop here.
const char* RowParser::ReadPlainRow(const char* at, const char* end, double* values,
                                    std::vector<std::string_view>& texts) const {
  const char delimiter = layout_.delimiter;
  const char decimal = layout_.style.decimal;
  const std::size_t width = places_.size();
  if (*at == '#' || decimal == delimiter || marked_) return nullptr;
  const auto ends_cell = [&](char c) { return c == delimiter || c == '\n' || c == '\r'; };
  bool any = false;
  for (std::size_t j = 0;; ++j, ++at) {
    while (*at == ' ') ++at;
    const char* const begin = at;
    const std::int32_t place = places_[j];
    if (place >= 0)
      at = end - at >= kPlainNumberReach ? ReadPlainNumber(at, decimal, values[place]) : nullptr;
    if (place >= 0 && (at == nullptr || !ends_cell(*at))) {
      const fast_float::parse_options format(fast_float::chars_format::general, decimal);
      at = fast_float::from_chars_advanced(begin, end, values[place], format).ptr;
      if (at == begin) {
        at += at[0] == 'N' && at[1] == 'A' ? 2 : 0;
        values[place] = std::numeric_limits<double>::quiet_NaN();
      }
      if (std::isinf(values[place]) || (at == begin && delimiter == ' ')) return nullptr;
    } else if (place < 0) {
      const bool quoted = *at == '"';
      at += quoted ? 1 : 0;
      while (*at != '"' && *at != '\n' && *at != '\0' && (quoted || !ends_cell(*at)) &&
             (*at != '\t' || delimiter != ' '))
        ++at;
      texts[j] = Trim({begin + (quoted ? 1 : 0), at});
      if ((quoted && *at++ != '"') || (at == begin && delimiter == ' ') || IsSuspect(texts[j], j))
        return nullptr;
    }
    any |= at != begin;
    if (j + 1 == width) break;
    if (*at != delimiter) return nullptr;
  }
  while (*at == delimiter || *at == ' ' || *at == '\r') ++at;
  return *at == '\n' && any ? at + 1 : nullptr;
}

// A text that may mark the line as something other than data.
bool RowParser::IsSuspect(std::string_view text, std::size_t j) const {
  if (text.size() > kMostCellBytes || (places_[j] == kLabel && !IsUtf8(text))) return true;
  if (text.empty() || absl::ascii_isdigit(text[0]) || (j > 0 && places_[j] != kLabel)) return false;
  const Cell::Kind kind = layout_.heading.columns[j].kind;
  return IsTotalsWord(text, kind == Cell::kText) ||
         (kind == Cell::kDate && ReadCell(text, layout_.style).kind == Cell::kText);
}

bool RowParser::IsUnwanted(const Record& record) const {
  const auto fails = [&](const Condition& each) {
    return !each.Holds(each.column < record.cells.size() ? record.cells[each.column] : "");
  };
  return record.fault.empty() && record.filled() <= places_.size() &&
         (layout_.padded || record.cells.size() >= places_.size()) &&
         std::ranges::any_of(selection_.conditions, fails) && !record.comment &&
         !IsHeader(record) && std::ranges::any_of(record.cells, IsValue);
}

RowFault RowParser::ReadAnyRow(const Record& record, double* values,
                               std::vector<std::string_view>& texts, ParsedChunk& parsed) const {
  const std::size_t width = places_.size();
  if (record.bytes > kMostLineBytes)
    return {": the line is above the limit of 16 MiB, or a quote is never closed"};
  if (!record.fault.empty()) return {fmt::format(": {}", record.fault)};
  if (record.comment)
    return {" could be a comment or a row; put a space after the #, or the label in quotes"};
  if (record.filled() == 0 || IsHeader(record) || IsRule(record)) return {" is not data"};
  // A word such as E or Provisional may follow a row. Cells that had shifted would end in a number.
  const bool flagged = record.filled() == width + 1 && CouldBeVariable(width - 1) &&
                       std::ranges::all_of(record.cells[width], absl::ascii_isalpha) &&
                       (record.cells[width] == "M" ||
                        ReadCell(record.cells[width], layout_.style).kind == Cell::kText);
  if (flagged)
    parsed.suffixes.Add(record.cells[width - 1] + layout_.delimiter + record.cells[width]);
  if ((record.filled() > width && !flagged) ||
      record.cells.size() < (layout_.padded ? layout_.fewest_cells : width)) {
    const std::size_t count = record.filled() > width ? record.filled() : record.cells.size();
    return {fmt::format(" has {}, but the table has {} columns", PlainCount(count, "cell"), width),
            {{"; if some rows leave out their last cells, give {}", "--pad-rows"}}};
  }
  if (QuoteSpansRows(record, layout_.delimiter, width))
    return {": a quote opened here takes in the rows below it"};
  for (std::size_t j = 0; j < width; ++j) {
    const std::string_view text = j < record.cells.size() ? record.cells[j] : std::string_view();
    const Column& column = layout_.heading.columns[j];
    const auto fault = [&](RowFault why) {
      why.text = fmt::format(", column {}: {} {}", Quoted(column.name), Quoted(text), why.text);
      return why;
    };
    if (places_[j] < 0) {
      texts[j] = text;
      if (!IsSuspect(text, j)) continue;
      if (!IsUtf8(text)) return {" is not valid UTF-8", {EncodingAdvice()}};
      return fault({"does not label a row of data; remove the row"});
    }
    const RowFault why = ReadValue(text, j, values[places_[j]], parsed);
    if (!why.text.empty()) return fault(why);
  }
  return {};
}

RowFault RowParser::ReadValue(std::string_view text, std::size_t j, double& value,
                              ParsedChunk& parsed) const {
  const Column& column = layout_.heading.columns[j];
  const Cell cell = ReadCell(text, layout_.style);
  value = cell.value;
  if (cell.kind == Cell::kMissing) {
    if (IsGapWord(text)) parsed.gap_words.Add(text);
    return {};
  }
  if (cell.kind != Cell::kNumber) {
    const std::optional<Cell> suffixed = ReadSuffixed(text, layout_.style, column.unit);
    if (!suffixed) return WhyNoNumber(text, cell.kind, layout_, j);
    if (column.unit.empty()) parsed.suffixes.Add(text);
    value = suffixed->value;
    return {};
  }
  if (value == 0) return {};
  if (!column.unit.empty()) return {"has no unit, unlike the rest of the column"};
  if ((text.find('%') != std::string::npos) == column.percents) return {};
  return {fmt::format("has {} percent sign, unlike the rest of the column",
                      column.percents ? "no" : "a")};
}

bool RowParser::IsHeader(const Record& record) const {
  const std::span cells(record.cells.data(), record.filled());
  // One that starts with a time comes again with another.
  const bool timed = cells.size() > 2 && layout_.heading.columns[0].kind == Cell::kDate &&
                     ReadCell(layout_.heading.columns[0].name, layout_.style).kind == Cell::kDate;
  return std::ranges::any_of(layout_.header_rows, [&](const auto& row) {
    const int first = timed && !row.empty() ? 1 : 0;
    return std::equal(row.begin() + first, row.end(), cells.begin() + first, cells.end());
  });
}

OddLine::Kind RowParser::Classify(const Record& record) const {
  using Kind = OddLine::Kind;
  if (record.bytes > kMostLineBytes || record.lines > 1) return Kind::kBroken;
  if (record.comment && layout_.heading.columns[0].kind == Cell::kText &&
      !record.cells[0].starts_with("# ") &&
      SplitRecord(record.cells[0].substr(1), layout_.delimiter).cells.size() == places_.size()) {
    return Kind::kBroken;
  }
  const std::string summary = record.Summary();
  if (record.comment || record.filled() == 0 || IsRule(record) ||
      (record.filled() == 1 && summary.size() > 2 &&
       summary.find_first_not_of("-=_`\x1A") == std::string::npos))
    return Kind::kBlank;
  if (IsHeader(record)) return Kind::kHeader;
  std::array<std::size_t, 5> counts{};
  for (const std::string& cell : record.cells) ++counts[ReadCell(cell, layout_.style).kind];
  const auto first =
      std::ranges::find_if(record.cells, [](const std::string& cell) { return !cell.empty(); });
  for (const std::size_t j : selection_.labels) {
    if (j < record.cells.size() && IsTotalsWord(record.cells[j], true)) return Kind::kTotals;
  }
  if (IsTotalsWord(*first, layout_.heading.columns[0].kind == Cell::kText)) return Kind::kTotals;
  const bool whole = record.cells.size() == places_.size();
  if (ReadCell(*first, layout_.style).kind != Cell::kText ||
      (whole && absl::ascii_isdigit((*first)[0])))
    return Kind::kBroken;
  const std::size_t numbers = counts[Cell::kNumber] + counts[Cell::kInfinite];
  if (numbers == 0) return counts[Cell::kText] >= 2 ? Kind::kNames : Kind::kProse;
  // Such as "Rows,365" or "Copyright 2024 by a publisher", but not a short row with its label.
  const bool labelled = layout_.heading.columns[0].kind == Cell::kText && counts[Cell::kText] == 1;
  const bool few = numbers < measured_ || counts[Cell::kText] > numbers;
  return few && !labelled && !whole ? Kind::kProse : Kind::kBroken;
}

}  // namespace cotail::table
