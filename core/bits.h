// Sets of rows, as a bit for each.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cotail::core {

// In WordsFor(rows) words: whole vectors for any instruction set. The spare bits are 0.
using RowBits = std::vector<std::uint64_t>;
inline std::size_t WordsFor(std::size_t rows) { return (rows + 511) / 512 * 8; }

inline bool HasBit(std::span<const std::uint64_t> bits, std::size_t i) {
  return ((bits[i / 64] >> (i % 64)) & 1U) != 0;
}
inline void SetBit(std::span<std::uint64_t> bits, std::size_t i) {
  bits[i / 64] |= std::uint64_t{1} << (i % 64);
}
inline void ClearBit(std::span<std::uint64_t> bits, std::size_t i) {
  bits[i / 64] &= ~(std::uint64_t{1} << (i % 64));
}

inline RowBits AllRows(std::size_t rows) {
  RowBits bits(rows / 64, ~std::uint64_t{0});
  bits.push_back((std::uint64_t{1} << (rows % 64)) - 1);
  bits.resize(WordsFor(rows));
  return bits;
}

// The size of the intersection of two sets of the same rows.
double CountShared(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b);
inline std::size_t CountBits(std::span<const std::uint64_t> bits) {
  return static_cast<std::size_t>(CountShared(bits, bits));
}

template <typename Visit>
void ForEachBit(std::span<const std::uint64_t> bits, const Visit& visit) {
  for (std::size_t w = 0; w < bits.size(); ++w) {
    for (std::uint64_t word = bits[w]; word != 0; word &= word - 1) {
      visit(64 * w + std::countr_zero(word));
    }
  }
}

}  // namespace cotail::core
