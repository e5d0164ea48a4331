// Sets of rows, held as bits.
#pragma once

#include <cstddef>
#include <cstdint>

namespace cotail::core {

// A set's length in 64-bit words is a multiple of this, so that it is whole vectors.
inline constexpr std::size_t kWordsPerLine = 8;

inline std::size_t WordsFor(std::size_t rows) {
  return (rows + 64 * kWordsPerLine - 1) / (64 * kWordsPerLine) * kWordsPerLine;
}

// Adds to `set` each place of `ranks` that holds `least` or more. `least` is above 0.
void MarkAtLeast(const std::uint32_t* ranks, std::size_t count, std::uint32_t least,
                 std::uint64_t* set);

// Writes to counts[s] the size of the intersection of `set` with set s of
// `others`, which holds `count` sets one after the other. Each is `words` long.
void CountIntersections(const std::uint64_t* set, const std::uint64_t* others, std::size_t count,
                        std::size_t words, double* counts);

}  // namespace cotail::core
