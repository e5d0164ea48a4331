#pragma once

// Small side files, such as locations or a variogram, read whole and as text.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/table/read_options.h"

namespace cotail::table {

struct CellRow {
  // Counted from 1.
  std::int64_t line = 0;
  // Valid UTF-8, without quotes or padding.
  std::vector<std::string> cells;
};

struct Cells {
  // All rows, a header included, but for blank lines, comments and titles. Lengths may differ.
  std::vector<CellRow> rows;
  DecimalMark decimal = DecimalMark::kPoint;

  // A cell as a finite number in this file's style, or none if it is missing or not a number.
  std::optional<double> Number(std::string_view cell) const;
};

// Reads delimited text or a workbook's first sheet. The encoding, the delimiter and the decimal
// mark are worked out as for a table. A file without rows is an error.
absl::StatusOr<Cells> ReadCells(const std::string& path);

}  // namespace cotail::table
