// Watches a file's numbers for those that are not observations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/table/missing_codes.h"
#include "client/table/table.h"

namespace cotail::table {

class ValueChecks {
 public:
  // `missing` holds the LISTs of --na. `heading` must outlive it.
  ValueChecks(const Heading& heading, const Selection& selection,
              const std::vector<std::string>& missing, std::vector<Remark>& remarks);

  // Blanks the values that --na names. Returns whether the last row is the sum of all above it.
  bool Inspect(Rows& rows);

  // The values such as -999 that were taken as numbers, after the last rows of `file`.
  CodeFindings Findings(const char* unit, const std::string& file) const;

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

  // What a COLUMN=CODE blanks in one variable.
  struct ColumnCode {
    std::string item;
    std::size_t variable;
    double code;
    // If set, only in the rows of a pivot's column or a station, whose labels end so.
    std::string ending;
  };

  void AddColumnCode(const std::string& item, std::string_view name, double code);
  void Blank(Rows& rows);
  void AddOuter(double value, std::size_t j, std::int64_t line);
  bool IsSuspectCode(double value, std::size_t j, std::size_t count) const;
  void Name(std::size_t j, const std::string& file, VariableCodes& variable) const;

  const Heading& heading_;
  std::vector<std::size_t> variables_;
  std::vector<std::string> names_;
  std::string owner_;
  // Whether each label ends in a pivot's column or a station, and in a join, those stations.
  bool has_series_;
  std::set<std::string> stations_;
  std::vector<double> missing_;
  std::vector<ColumnCode> column_codes_;
  std::set<std::string> unmet_;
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
