// What a sheet's cells mean beyond their saved text.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/binary/package.h"

namespace cotail::table {

inline constexpr std::size_t kSheetRows = 1'048'576;
inline constexpr std::size_t kSheetColumns = 16'384;

// From 1, for a reference such as "AB12". 0 if it has no letters.
std::size_t ColumnOfReference(std::string_view reference);

// "_x000D_" stands for a character that XML cannot hold.
std::string DecodeEscapes(std::string_view text);

// A range of merged cells saves its value in the first alone. This repeats it down the range. Along
// a row it stays single, so that a title does not pass for a header.
class MergedCells {
 public:
  MergedCells() = default;
  // The ranges follow the rows in the sheet's XML, so they take a reading of their own.
  MergedCells(const Package& package, const std::string& part);

  // `cells` are those of `row`, from 1. Call it for each row in turn.
  void Fill(std::size_t row, std::vector<std::string>& cells);

 private:
  struct Range {
    std::size_t column;  // From 0.
    std::size_t last_row;
    std::string value;
  };

  std::multimap<std::size_t, Range> by_first_row_;
  std::map<std::size_t, Range> open_;  // By column.
};

}  // namespace cotail::table
