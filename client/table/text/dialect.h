// How a file separates cells and writes numbers, from its first lines.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"
#include "client/table/text/chunks.h"
#include "client/table/text/number.h"
#include "client/table/text/split.h"

namespace cotail::table {

struct SampleRow {
  std::int64_t line = 0;
  std::size_t offset = 0;  // In Chunks::buffered().
  Record record;
  std::vector<Cell> cells;
  // "5s 15s 20d 14n", below the names in an RDB file. It counts as a comment.
  bool formats = false;

  std::size_t Count(Cell::Kind kind) const { return std::ranges::count(cells, kind, &Cell::kind); }
  bool IsBlank() const { return record.filled() == 0; }
  // Whether it can be a row of a table so wide.
  bool Fits(std::size_t width, bool padded) const {
    return !record.comment && record.filled() <= width && (padded || cells.size() >= width);
  }
};

struct Dialect {
  char delimiter = ',';
  NumberStyle style;
  // Whether a row may stop at its last value, as in a workbook.
  bool padded = false;
  std::size_t fewest_cells = 0;  // Of such a row.
};

struct Sample : Dialect {
  std::vector<SampleRow> rows;
  // By position, as far as there are any. See ReadSuffixes.
  std::vector<std::string> units;
  // Whether the rows are all that the file has.
  bool whole = false;
  Rules rules;
};

// Drops the lines to skip and a `sep=` line from `chunks`, and looks at what follows without
// taking it. On a quiet pipe it settles for a few rows. `first_line` is the number of the next
// line.
Sample TakeSample(Chunks& chunks, const Text& text, std::vector<Remark>& remarks,
                  std::int64_t first_line = 1);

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

// The first line in the buffer is `line`.
char GuessDelimiter(const Chunks& chunks, std::int64_t line, const Rules& rules);

// Such as "semicolons".
std::string DelimiterName(char delimiter);

// A number may have a suffix: a unit, as in "16.8 ms", or a flag, as in "67.2 p".

// `text` without what follows its number. All of it if nothing does, or if it starts with none.
std::string_view WithoutSuffix(std::string_view text);

// Reads a cell with a suffix, in a column whose unit is `unit`, or empty. Its value is in that
// unit, whichever of the same kind it was written in. Unset if the suffix does not belong there.
std::optional<Cell> ReadSuffixed(std::string_view text, const NumberStyle& style,
                                 std::string_view unit);

// Finds the unit of each column where most cells have one, and reads the cells with suffixes.
void ReadSuffixes(Sample& sample);

inline std::vector<Advice> DecimalAdvice() {
  return {{"; if decimals follow a point, give {}", "--decimal", "point"},
          {"; if decimals follow a comma, give {}", "--decimal", "comma"}};
}

}  // namespace cotail::table
