// What a workbook holds beside its sheets' cells.
#pragma once

#include <string>
#include <vector>

#include "client/table/binary/package.h"

namespace cotail::table {

struct Workbook {
  struct Sheet {
    std::string name;
    std::string part;
    bool hidden = false;
  };

  std::vector<Sheet> sheets;
  std::vector<std::string> strings;
  // For each cell style, whether it shows a number as a date or a time.
  std::vector<bool> date_styles;
  // Days count from 1904 and not from 1900.
  bool from_1904 = false;
};

Workbook ReadWorkbook(const Package& package);

}  // namespace cotail::table
