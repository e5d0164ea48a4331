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

  std::size_t Count(Cell::Kind kind) const { return std::ranges::count(cells, kind, &Cell::kind); }
  bool IsBlank() const { return record.filled() == 0; }
  // Whether it can be a row of a table so wide.
  bool Fits(std::size_t width, bool sheet) const {
    return !record.comment && record.filled() <= width && (sheet || cells.size() >= width);
  }
};

struct Dialect {
  char delimiter = ',';
  NumberStyle style;
  // In a workbook, a row may stop at its last value.
  bool sheet = false;
};

struct Sample : Dialect {
  std::vector<SampleRow> rows;
};

// Drops the lines to skip and a `sep=` line from `chunks`, and looks at what follows without
// taking it. On a quiet pipe it settles for a few rows.
Sample TakeSample(Chunks& chunks, const Text& text, std::vector<Remark>& remarks);

}  // namespace cotail::table
