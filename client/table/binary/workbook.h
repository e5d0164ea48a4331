// What a workbook holds beside its sheets' cells.
#pragma once

#include <string>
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

}  // namespace cotail::table
