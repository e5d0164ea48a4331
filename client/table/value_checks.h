// Watches a file's numbers for those that are not observations.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "client/table/code_watch.h"
#include "client/table/missing_codes.h"
#include "client/table/table.h"

namespace cotail::table {

class ValueChecks {
 public:
  // `missing` holds the LISTs of --na. `heading` and `selection` must outlive it.
  ValueChecks(const Heading& heading, const Selection& selection,
              const std::vector<std::string>& missing, std::vector<Remark>& remarks);

  // Blanks the values that --na names. Returns whether the last row is the sum of all above it.
  bool Inspect(Rows& rows);

  // The values such as -999 that were taken as numbers, after the last rows of `file`.
  CodeFindings Findings(const char* unit, const std::string& file) const;

 private:
  struct ColumnCode {
    std::string item;
    std::string name;
    double code;
  };

  // The rows of one station or of one column of a pivot, or else all rows.
  struct Series {
    std::string key;
    // For --na COLUMN=CODE: a variable and its code.
    std::vector<std::pair<std::size_t, double>> blanks;
    CodeWatch watch;
  };

  // The column of the table that --na means by that name.
  std::optional<std::size_t> ColumnCalled(std::string_view name) const;
  // What a join or a pivot names the series after.
  const std::string& OwnerOf(const Series& series) const;
  Series& SeriesOf(std::string_view key);
  void Name(const Series& series, std::size_t j, VariableCodes& variable) const;

  const Heading& heading_;
  const Selection& selection_;
  std::vector<std::string> names_;
  std::vector<double> codes_;
  std::vector<ColumnCode> column_codes_;
  std::set<std::string> unmet_;
  // Whether each label ends in the key of its series.
  bool has_keys_;
  std::deque<Series> series_;
  std::unordered_map<std::string_view, Series*> by_key_;
  std::size_t rows_ = 0;
  std::vector<double> sums_;
};

}  // namespace cotail::table
