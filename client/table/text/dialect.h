// How a file separates cells and writes numbers, from its first lines.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/table/read_options.h"
#include "client/table/reader.h"
#include "client/table/text/chunks.h"
#include "client/table/text/number.h"
#include "client/table/text/split.h"

namespace cotail::table {

struct SampleRow {
  std::int64_t line = 0;
  std::size_t offset = 0;  // In Chunks::buffered().
  Record record;
  std::vector<Cell> cells;

  std::size_t Count(Cell::Kind kind) const;
};

struct Sample {
  char delimiter = ',';
  NumberStyle style;
  std::vector<SampleRow> rows;
};

// Drops the lines to skip and a `sep=` line from `chunks`, and looks at what follows without
// taking it. On a quiet pipe it settles for a few rows. In a `sheet`, rows may stop short.
Sample TakeSample(Chunks& chunks, const ReadOptions& options, bool sheet,
                  std::vector<Remark>& remarks);

}  // namespace cotail::table
