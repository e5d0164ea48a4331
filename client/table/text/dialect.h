// How a file separates cells and writes numbers, from its first lines.
#pragma once

#include <algorithm>
#include <cstdint>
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
};

struct Sample : Dialect {
  std::vector<SampleRow> rows;
  // By position, as far as there are any. See suffix.h.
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

}  // namespace cotail::table
