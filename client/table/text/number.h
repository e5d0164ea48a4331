// What a cell holds.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::table {

struct NumberStyle {
  char decimal = '.';
  // Whether the other mark separates thousands even where it could be the decimal mark, as in
  // 1,234.
  bool grouped = true;
  // Spellings of a missing cell beyond the usual ones.
  std::vector<std::string> missing;
  // Whether those of IsGapWord count too.
  bool gap_words = false;
  // Whether a time with a zone by name, such as 09:00 CEST, is a date and not text.
  bool zone_names = true;
  // As in Rules.
  bool error_words = true;
  bool time_spans = true;
};

struct Cell {
  enum Kind : std::uint8_t { kNumber, kMissing, kInfinite, kDate, kText };
  Kind kind;
  // NaN unless it is a number.
  double value;
};

// `text` is trimmed. A number may have thousands separators, a currency sign, a percent sign
// (which divides it by 100), a Unicode minus or parentheses for a minus.
Cell ReadCell(std::string_view text, const NumberStyle& style);
// What agencies and dashboards write for a missing cell, such as Ice, MM or undefined.
bool IsGapWord(std::string_view text);
// The first time of a span such as "1.3.2021 00:00 - 1.3.2021 01:00 (CET)". Any other text whole.
std::string_view StartOfSpan(std::string_view text);
bool IsNumberByEitherMark(std::string_view text);
inline bool IsWhole(double value) { return value == std::floor(value); }
// Unset unless all of `text` is a whole number.
std::optional<std::size_t> ReadIndex(std::string_view text);

}  // namespace cotail::table
