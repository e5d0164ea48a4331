// Watches a file's numbers for those that are not observations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

class ValueChecks {
 public:
  // `missing` holds the LISTs of --na.
  ValueChecks(std::size_t columns, const std::vector<std::string>& missing);

  // Blanks the values that --na names. Returns whether the last row is the sum of all above it.
  bool Inspect(Rows& rows);

  // Warnings of values such as -999 that were taken as numbers.
  void Report(const std::vector<std::string>& names, const char* unit,
              std::vector<Remark>& remarks) const;

 private:
  struct Occurrences {
    std::size_t count = 0;
    std::int64_t line = 0;
  };

  std::vector<double> missing_;
  std::size_t rows_ = 0;
  std::vector<double> sums_;
  std::vector<double> lowest_;
  std::vector<double> highest_;
  // By value and column.
  std::map<std::pair<double, std::size_t>, Occurrences> codes_;
};

}  // namespace cotail::table
