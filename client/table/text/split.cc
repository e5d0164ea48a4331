#include "client/table/text/split.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

constexpr auto kNowhere = std::string_view::npos;

bool IsPadding(char c, char delimiter) {
  return c == ' ' || c == '\r' || (c == '\t' && delimiter != '\t');
}

// The place of the quote that closes the one at `open`.
std::size_t FindClosingQuote(std::string_view text, std::size_t open) {
  std::size_t at = text.find('"', open + 1);
  while (at != kNowhere && at + 1 < text.size() && text[at + 1] == '"') at = text.find('"', at + 2);
  return at;
}

// Reads the cell at `at`, which is past its padding, and leaves `at` at what ends it.
std::string TakeCell(std::string_view text, char delimiter, std::size_t& at, Record& record) {
  const auto ends_cell = [&](char c) {
    return c == delimiter || c == '\n' || (delimiter == ' ' && c == '\t');
  };
  std::string cell;
  const bool quoted = at < text.size() && text[at] == '"';
  if (quoted) {
    const std::size_t close = std::min(FindClosingQuote(text, at), text.size());
    for (++at; at < close; at += text[at] == '"' ? 2 : 1) cell += text[at];
    record.lines += std::ranges::count(cell, '\n');
    if (close == text.size()) record.fault = "a quote is opened and never closed";
    at = std::min(close + 1, text.size());
  }
  const std::size_t begin = at;
  while (at < text.size() && !ends_cell(text[at])) ++at;
  const std::string_view bare = Trim(text.substr(begin, at - begin));
  if (quoted && !bare.empty())
    record.fault = "text follows a closing quote; a quote inside a quoted cell is written twice";
  cell += bare;
  if (cell.size() > kMostCellBytes && record.fault.empty())
    record.fault = "a cell is above the limit of 64 KiB";
  return std::string(Trim(cell));
}

bool OpensCell(std::string_view before, char delimiter) {
  if (delimiter == ' ')
    return before.empty() || before.back() == '\n' || IsPadding(before.back(), ' ');
  while (!before.empty() && IsPadding(before.back(), delimiter)) before.remove_suffix(1);
  return before.empty() || before.back() == delimiter || before.back() == '\n';
}

}  // namespace

std::size_t Record::filled() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

std::string Record::Summary() const {
  std::string line;
  for (std::size_t j = 0; j < cells.size() && line.size() < 100; ++j) {
    if (!cells[j].empty()) line += (line.empty() ? "" : " ") + cells[j];
  }
  return line;
}

std::string_view Trim(std::string_view text) {
  for (std::size_t before = text.size() + 1; !text.empty() && text.size() < before;) {
    before = text.size();
    if (absl::ascii_isgraph(text.front()) && absl::ascii_isgraph(text.back())) break;
    for (const std::string_view space : {" ", "\t", "\r", "\u00A0", "\u202F", "\uFEFF"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

bool IsComment(std::string_view text, char delimiter) {
  if (!text.starts_with('#')) return false;
  const std::string_view cell =
      Trim(text.substr(0, text.find_first_of(std::string{delimiter, '\n'})));
  const bool error = cell == "#N/A" || cell == "#NV" || cell.starts_with("#N/A ") ||
                     (cell.find(' ') == kNowhere && (cell.ends_with('!') || cell.ends_with('?')));
  const bool numbered = cell.size() > 1 && cell[1] >= '0' && cell[1] <= '9';
  return !error && !numbered;
}

Record SplitRecord(std::string_view text, char delimiter) {
  Record record{.comment = IsComment(text, delimiter)};
  std::size_t at = 0;
  if (record.comment) {
    at = std::min(text.find('\n'), text.size());
    record.cells.emplace_back(Trim(text.substr(0, at)));
  }
  while (!record.comment) {
    while (at < text.size() && IsPadding(text[at], delimiter)) ++at;
    const bool line_over = at == text.size() || text[at] == '\n';
    if (line_over && (record.cells.empty() || delimiter == ' ')) break;
    std::string cell = TakeCell(text, delimiter, at, record);
    if (record.cells.size() < kMostColumns) {
      record.cells.push_back(std::move(cell));
    } else {
      record.fault = "there are more cells than the limit of 100,000";
    }
    if (at == text.size() || text[at] == '\n') break;
    ++at;
  }
  record.ended = at < text.size();
  record.bytes = std::min(at + 1, text.size());
  return record;
}

// Only quotes can hide a line end, so the text between them is skipped.
std::size_t WholeRecords(std::string_view text, char delimiter) {
  std::size_t whole = 0;
  for (std::size_t at = 0;;) {
    const std::size_t quote = std::min(text.find('"', at), text.size());
    const std::size_t line_end = text.substr(at, quote - at).rfind('\n');
    if (line_end != kNowhere) whole = at + line_end + 1;
    if (quote == text.size()) return whole;
    if (IsComment(text.substr(whole), delimiter)) {
      at = std::min(text.find('\n', quote), text.size());
    } else if (OpensCell(text.substr(0, quote), delimiter)) {
      at = std::min(FindClosingQuote(text, quote), text.size() - 1) + 1;
    } else {
      at = quote + 1;
    }
  }
}

}  // namespace cotail::table
