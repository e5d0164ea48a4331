// Looks for values that stand apart from the rest of their column, as missing codes do.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include "client/table/missing_codes.h"

namespace cotail::table {

class CodeWatch {
 public:
  explicit CodeWatch(std::size_t columns);

  // Also adds the row's values to `sums`, so that a table's cells are walked only once.
  void Add(const double* row, std::int64_t line, double* sums);

  // What column `j` holds, without its names.
  VariableCodes Of(std::size_t j) const;

 private:
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  // A column's two largest values that are no usual codes. For its smallest, all are negated.
  struct End {
    void Add(double value, std::int64_t line);
    // Whether the outermost lies farther from the rest than they do from each other.
    bool IsApart(const End& other, bool low) const;

    double outermost = -kInfinity;
    double next = -kInfinity;
    Occurrences seen;  // Of the outermost.
  };

  void AddOuter(double value, std::size_t j, std::int64_t line);
  bool IsSuspectCode(double value, std::size_t j, std::size_t count) const;

  std::size_t rows_ = 0;
  // Values from the one to the other change nothing but the sum.
  std::vector<double> above_;
  std::vector<double> below_;
  std::vector<End> lows_;
  std::vector<End> highs_;
  // The usual codes outside those bounds, by column and value.
  std::map<std::pair<std::size_t, double>, Occurrences> codes_;
};

}  // namespace cotail::table
