// The quick way to read the numbers that most cells hold.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace cotail::table {

// ReadPlainNumber may look at this many bytes, wherever the number ends.
inline constexpr std::ptrdiff_t kPlainNumberReach = 32;

// Reads a plain decimal of up to 15 digits, correctly rounded, and returns where it ends, or null
// if it is anything else.
inline const char* ReadPlainNumber(const char* at, char decimal, double& value) {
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
  at += negative ? 1 : 0;
  std::uint64_t digits = 0;
  int count = 0;
  // Eight bytes at a time, since the number of digits cannot be predicted.
  const auto take_digits = [&]() __attribute__((always_inline)) {
    int taken = 0;
    do {
      std::uint64_t word = 0;
      std::memcpy(&word, at, sizeof word);
      word ^= '0' * kEachByte;
      const std::uint64_t above_nine = (word | (word + (0x80 - 10) * kEachByte)) & 0x80 * kEachByte;
      taken = std::countr_zero(above_nine) / 8;
      // Drops the other bytes, then joins neighbours into numbers of two, four and eight digits.
      word = word << (32 - 4 * taken) << (32 - 4 * taken);
      word = (word * 10 + (word >> 8U)) & 0x00ff00ff00ff00ff;
      word = (word * 100 + (word >> 16U)) & 0x0000ffff0000ffff;
      digits = digits * kPowers[taken] + static_cast<std::uint32_t>(word * 10'000 + (word >> 32U));
      at += taken;
      count += taken;
    } while (taken == 8 && count <= kMostDigits);
  };
  take_digits();
  const int whole = count;
  if (*at == decimal) {
    ++at;
    take_digits();
  }
  if (count == 0 || count > kMostDigits) return nullptr;
  // Both operands are exact, so the one division rounds correctly.
  value = static_cast<double>(static_cast<std::int64_t>(digits)) /
          static_cast<double>(kPowers[count - whole] * (negative ? -1 : 1));
  return at;
}

}  // namespace cotail::table
