// Tells titles, header rows and data apart at the top of a file.
#pragma once

#include <cstddef>
#include <vector>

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

// For each column: numbers, dates or text, by the sample's rows from `first` on. A column with
// few numbers among words is text, and an empty one is Cell::kMissing.
std::vector<Cell::Kind> FindColumnKinds(const Sample& sample, std::size_t first, std::size_t width);

}  // namespace cotail::table
