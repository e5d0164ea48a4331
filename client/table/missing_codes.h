// Numbers such as -999 that stand for a missing value, and what is said of them.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "client/table/reader.h"

namespace cotail::table {

// No usual code lies between these.
inline constexpr double kLowestPlain = -9.9;
inline constexpr double kHighestPlain = 99;

// Single-precision files hold the codes rounded.
inline bool IsCode(double value, double code) {
  return value == code || (std::abs(code) < 1e38 && value == static_cast<float>(code));
}

// Whether sources commonly use it as a code.
bool IsLikelyCode(double value);

struct Occurrences {
  std::size_t count = 0;
  std::int64_t line = 0;  // Of the first.
};

// What one variable of one table holds.
struct VariableCodes {
  // Whether `code` may be among its values.
  bool MayHold(double code) const {
    return likely.contains(code) || (code >= lowest && code <= highest);
  }

  // The station, file or column of a pivot whose rows these are, if any.
  std::string owner;
  std::string variable;
  // If it has suspects: what messages call it, and its COLUMN in --na COLUMN=CODE.
  std::string name;
  std::string item;
  // What `Occurrences::line` counts, and in a join, the file in which.
  const char* unit = "";
  std::string file;
  // The range of its values but for likely codes, and at least those of them that lie outside.
  std::set<double> likely;
  double lowest = 0;
  double highest = 0;
  // The values that do not look like measurements.
  std::map<double, Occurrences> suspects;
};

// Of one table, or of all in a join, since one table's code may be another's measurement.
struct CodeFindings {
  void Add(CodeFindings other);
  // Warns of each suspect value, with the --na that spares its true values elsewhere.
  void Report(std::vector<Remark>& remarks) const;

  std::vector<VariableCodes> variables;
  // Each COLUMN=CODE whose column no table has. Unset if there has been no table.
  std::optional<std::set<std::string>> unmet;
};

void WarnOfNoColumn(const std::string& item, std::vector<Remark>& remarks);

}  // namespace cotail::table
