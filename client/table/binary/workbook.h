// What it takes to read a workbook's cells, beside their saved text.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/binary/package.h"
#include "client/table/rules.h"

namespace cotail::table {

struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;
    bool hidden = false;
  };

  // What a cell's style shows a number as. kDate is also a time of day.
  enum class Shown { kNumber, kDate, kDuration };

  std::vector<Sheet> sheets;
  std::vector<std::string> strings;
  std::vector<Shown> styles;
  // Days count from 1904 and not from 1900.
  bool from_1904 = false;
  // Whether its formulas are yet to be worked out, when a spreadsheet opens it.
  bool uncomputed = false;
};

// Empty if the archive is no workbook.
std::string FindWorkbookPart(const Package& package);

Workbook ReadWorkbook(const Package& package, const Rules& rules);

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
