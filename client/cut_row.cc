#include "client/cut_row.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <string>

namespace cotail::client {
namespace {

// Without sign, point, exponent and the zeros that end them. `precision` is to_chars's, if any.
template <typename... Precision>
std::string SignificantDigits(double value, Precision... precision) {
  std::array<char, 40> text;
  char* const end = std::to_chars(text.begin(), text.end(), std::abs(value),
                                  std::chars_format::scientific, precision...)
                        .ptr;
  std::string digits(text.data(), std::find(text.data(), end, 'e'));
  std::erase(digits, '.');
  return digits.substr(0, digits.find_last_not_of('0') + 1);
}

bool IsStartOf(double cut, double whole) {
  // A double does not keep the digits beyond these as they were written.
  constexpr double kLostDigits = 1e-14;
  // NumPy writes this many, so 0.3 appears as 2.999999999999999889e-01.
  constexpr int kMostDecimals = 18;
  if (std::isnan(whole)) return false;
  if (cut == 0) return std::abs(whole) < 1;
  if (std::signbit(cut) != std::signbit(whole)) return false;
  const std::string digits = SignificantDigits(cut).substr(0, 14);
  return std::abs(cut - whole) <= kLostDigits * std::abs(whole) ||
         SignificantDigits(whole).starts_with(digits) ||
         SignificantDigits(whole, kMostDecimals).starts_with(digits);
}

double CellAt(std::string_view cells, std::size_t offset) {
  double cell = 0;
  std::memcpy(&cell, &cells[offset], sizeof(cell));
  return cell;
}

}  // namespace

bool IsCutFrom(const PackedRows& stored, const PackedRows& whole, std::size_t row) {
  if (!whole.Label(row).starts_with(stored.Label(0))) return false;
  std::size_t shortened = whole.Label(row) == stored.Label(0) ? 0 : 1;
  std::size_t absent = 0;
  const std::string_view cells = whole.Cells(row, row + 1);
  for (std::size_t offset = 0; offset < cells.size(); offset += sizeof(double)) {
    const double then = CellAt(stored.Cells(0, 1), offset);
    const double now = CellAt(cells, offset);
    if (std::isnan(then)) {
      absent += std::isnan(now) ? 0 : 1;
    } else if (then != now) {
      if (!IsStartOf(then, now)) return false;
      ++shortened;
    }
  }
  return shortened <= 1 && shortened + absent > 0;
}

}  // namespace cotail::client
