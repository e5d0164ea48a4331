// Where a file's table starts, and what its columns are.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "client/table/table.h"
#include "client/table/text/dialect.h"

namespace cotail::table {

struct Layout : Dialect {
  Heading heading;
  // The filled cells of each row above the data, to know them when they come again.
  std::vector<std::vector<std::string>> header_rows;
  // Where the data starts.
  std::int64_t line = 1;
  std::size_t offset = 0;
};

// `header_rows` is negative for a guess.
Layout FindLayout(const Sample& sample, int header_rows, std::vector<Remark>& remarks);

}  // namespace cotail::table
