// Watches a file's numbers for those that are not observations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

class ValueChecks {
 public:
  // `missing` holds the LISTs of --na. `heading` must outlive it.
  ValueChecks(const Heading& heading, const Selection& selection,
              const std::vector<std::string>& missing, std::vector<Remark>& remarks);

  // Blanks the values that --na names. Returns whether the last row is the sum of all above it.
  bool Inspect(Rows& rows);

  // Warnings of values such as -999 that were taken as numbers.
  void Report(const char* unit, std::vector<Remark>& remarks) const;

 private:
  struct Occurrences {
    std::size_t count = 0;
    std::int64_t line = 0;
  };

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

  // The CODE of a COLUMN=CODE that is for a pivot's column or a station, which ends the labels.
  struct SeriesCode {
    std::string item;
    std::string ending;
    double code;
    bool is_met = false;
  };

  void Blank(Rows& rows);
  void AddOuter(double value, std::size_t j, std::int64_t line);
  bool IsSuspectCode(double value, std::size_t j, std::size_t count) const;
  // The --na for a code in those columns.
  Advice AdviseOn(double code, const std::vector<std::size_t>& columns) const;

  const Heading& heading_;
  std::vector<std::size_t> variables_;
  std::vector<double> missing_;
  std::vector<std::pair<std::size_t, double>> missing_in_;  // For one variable each.
  std::vector<SeriesCode> missing_for_;
  std::size_t rows_ = 0;
  std::vector<double> sums_;
  // Values from the one to the other change nothing but the sum.
  std::vector<double> above_;
  std::vector<double> below_;
  std::vector<End> lows_;
  std::vector<End> highs_;
  // By value and column.
  std::map<std::pair<double, std::size_t>, Occurrences> codes_;
};

}  // namespace cotail::table
