// The quick way to read the numbers that most cells hold.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace cotail::table {

// ReadPlainNumber may look at this many bytes, wherever the number ends, and along any run of
// digits.
inline constexpr std::ptrdiff_t kPlainNumberReach = 32;

// Reads a plain decimal of up to 15 digits, correctly rounded, and returns where it ends, or null
// if it is anything else.
[[gnu::always_inline]] inline const char* ReadPlainNumber(const char* at, char decimal,
                                                          double& value) {
  static_assert(std::endian::native == std::endian::little);
  constexpr int kMostDigits = 15;  // Any such whole number is a double.
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  static constexpr std::int64_t kPowers[] = {1,
                                             10,
                                             100,
                                             1'000,
                                             10'000,
                                             100'000,
                                             1'000'000,
                                             10'000'000,
                                             100'000'000,
                                             1'000'000'000,
                                             10'000'000'000,
                                             100'000'000'000,
                                             1'000'000'000'000,
                                             10'000'000'000'000,
                                             100'000'000'000'000,
                                             1'000'000'000'000'000};
  const bool negative = *at == '-';
  if (negative) ++at;
  const char* const first = at;
  std::uint64_t digits = 0;
  for (unsigned digit = 0; (digit = static_cast<unsigned char>(*at) - unsigned{'0'}) < 10; ++at)
    digits = 10 * digits + digit;
  const std::ptrdiff_t whole = at - first;
  int places = 0;
  if (*at == decimal) {
    ++at;
    // Eight bytes at a time, since the number of places often varies from cell to cell.
    for (int taken = 8; taken == 8 && whole + places <= kMostDigits; places += taken, at += taken) {
      std::uint64_t word = 0;
      std::memcpy(&word, at, sizeof word);
      word ^= '0' * kEachByte;
      taken = std::countr_zero((word | (word + (0x80 - 10) * kEachByte)) & 0x80 * kEachByte) / 8;
      if (taken == 0) break;
      // Drops the other bytes, then joins neighbours into numbers of two, four and eight digits.
      word = ((word << (64 - 8 * taken)) * (10 << 8U | 1) >> 8U) & 0x00ff00ff00ff00ff;
      word = (word * (100 << 16U | 1) >> 16U) & 0x0000ffff0000ffff;
      digits = digits * kPowers[taken] + (word * (10'000ULL << 32U | 1) >> 32U);
    }
  }
  if (whole + places == 0 || whole + places > kMostDigits) return nullptr;
  // Both operands are exact, so the one division rounds correctly.
  value = static_cast<double>(static_cast<std::int64_t>(digits)) /
          static_cast<double>(negative ? -kPowers[places] : kPowers[places]);
  return at;
}

}  // namespace cotail::table
