// Where a file's table starts, and what its columns are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/table/table.h"
#include "client/table/text/dialect.h"

namespace cotail::table {

struct Top {
  // The cells in a row of data.
  std::size_t width = 0;
  // Places in the sample. `first_data` is its size if it has no data.
  std::vector<std::size_t> header;
  std::size_t first_data = 0;
};

// `header_rows` is negative for a guess.
Top FindTop(const Sample& sample, int header_rows, std::vector<Remark>& remarks);

// The place in the sample just below the small tables that stand above a longer one, or 0.
// In a `join`, a table as wide as that one is not passed over.
std::size_t FindPreambleEnd(const Sample& sample, bool join);

// For each column: numbers, dates or text, by the sample's rows from `first` on. A column with
// few numbers among words is text, and an empty one is Cell::kMissing.
std::vector<Cell::Kind> FindColumnKinds(const Sample& sample, std::size_t first, std::size_t width);

void CheckRecord(const SampleRow& row);

struct Layout : Dialect {
  Heading heading;
  // The filled cells of each row above the data, to know them when they come again.
  std::vector<std::vector<std::string>> header_rows;
  // Where the data starts.
  std::int64_t line = 1;
  std::size_t offset = 0;
};

// The columns' names, from the header or a comment. Unset if there are none.
std::optional<std::vector<std::string>> FindNames(const Sample& sample, const Top& top,
                                                  const std::vector<Cell::Kind>& kinds,
                                                  Heading& heading, std::vector<Remark>& remarks);

// `header_rows` is negative for a guess.
Layout FindLayout(const Sample& sample, int header_rows, std::vector<Remark>& remarks);

}  // namespace cotail::table
