#include "client/table/csv_writer.h"

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

namespace cotail::table {
namespace {

template <typename T>
void AppendDigits(T value, std::string& text) {
  std::array<char, 32> digits;
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
}

}  // namespace

bool StartsFormula(std::string_view text) {
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return false;
  text.remove_prefix(first);
  // A negative number is harmless, and should stay a number.
  if (text.size() > 1 && text[0] == '-' &&
      text.find_first_not_of("0123456789.", 1) == std::string_view::npos) {
    return false;
  }
  // The full-width forms count in East Asian editions.
  for (const std::string_view sign : {"=", "+", "-", "@", "＝", "＋", "－", "＠"}) {
    if (text.starts_with(sign)) return true;
  }
  return false;
}

CsvWriter& CsvWriter::Text(std::string_view text) {
  StartCell();
  // Some spreadsheets split at semicolons or tabs, which would start a new cell.
  const bool quoted = text.find_first_of(",;\t\"\r\n") != std::string_view::npos ||
                      text.starts_with(' ') || text.ends_with(' ') || text.starts_with('#');
  if (quoted) text_ += '"';
  if (StartsFormula(text)) text_ += '\'';
  for (const char c : text) text_.append(c == '"' ? 2 : 1, c);
  if (quoted) text_ += '"';
  return *this;
}

CsvWriter& CsvWriter::Number(double value) {
  StartCell();
  if (!std::isnan(value)) AppendDigits(value, text_);
  return *this;
}

CsvWriter& CsvWriter::Integer(std::int64_t value) {
  StartCell();
  AppendDigits(value, text_);
  return *this;
}

void CsvWriter::EndRow() {
  text_ += '\n';
  in_row_ = false;
}

std::string CsvWriter::Take() { return std::exchange(text_, {}); }

void CsvWriter::StartCell() {
  if (std::exchange(in_row_, true)) text_ += ',';
}

}  // namespace cotail::table
