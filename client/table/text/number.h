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
// From 1, for an English name or its first three letters.
std::optional<int> MonthNamed(std::string_view word);
bool IsNumberByEitherMark(std::string_view text);
inline bool IsWhole(double value) { return value == std::floor(value); }
// Unset unless all of `text` is a whole number.
std::optional<std::size_t> ReadIndex(std::string_view text);

// Reads a short plain decimal, correctly rounded, and returns where it ends, or null if it is
// anything else. The text must not end with a digit or `decimal`.
inline const char* ReadPlainNumber(const char* at, char decimal, double& value) {
  static constexpr double kPowers[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  const bool negative = *at == '-';
  at += negative ? 1 : 0;
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* begin = at;
    for (unsigned digit = 0; (digit = static_cast<unsigned char>(*at) - unsigned{'0'}) < 10; ++at)
      digits = 10 * digits + digit;
    return at - begin;
  };
  const auto whole = take_digits();
  std::ptrdiff_t fraction = 0;
  if (*at == decimal) {
    ++at;
    fraction = take_digits();
  }
  // Both operands are exact, so the one division rounds correctly.
  if (whole + fraction == 0 || whole + fraction > 15) return nullptr;
  value = static_cast<double>(static_cast<std::int64_t>(digits)) /
          (negative ? -kPowers[fraction] : kPowers[fraction]);
  return at;
}

}  // namespace cotail::table
