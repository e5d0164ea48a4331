// What stands between a file's cells, from its first lines.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "client/table/text/dialect.h"

namespace cotail::table {

inline const NumberStyle kPointStyle{'.'};
inline const NumberStyle kCommaStyle{','};

struct SampleSize {
  std::size_t rows;
  std::size_t cells = SIZE_MAX;
  std::size_t bytes = SIZE_MAX;
};

// The first records in the buffer, without the kinds of their cells. The first is on `line`.
std::vector<SampleRow> SplitSample(const Chunks& chunks, char delimiter, std::int64_t line,
                                   SampleSize most);

// Whether it is a number by either decimal mark, or a date.
bool IsValue(const std::string& cell);

char GuessDelimiter(const Chunks& chunks, std::int64_t line, const Rules& rules);

// Such as "semicolons".
std::string DelimiterName(char delimiter);

}  // namespace cotail::table
