#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "client/table/input.h"

namespace cotail::table {

// Gathers a table with one value a row, and hands it out with a row for each time and a column
// for each name.
class Pivot final : public Table {
 public:
  // `lists` name the columns: one or more of time, then the name, then the value.
  void Add(Input& input, const std::vector<std::string>& lists);
  // Call once, after the last Add. Times that are all ISO dates or all numbers are sorted.
  void Finish(std::vector<Remark>& remarks);

  const Heading& heading() const override { return heading_; }
  const char* unit() const override { return "pivoted row"; }
  std::optional<Rows> Next(const Selection& selection) override;

 private:
  struct Time {
    std::string label;
    // By column, as far as it has any. Infinity is "not given".
    std::vector<double> values;
  };

  Heading heading_{.named = true};
  std::unordered_map<std::string, std::size_t> columns_;
  std::unordered_map<std::string, std::size_t> places_;
  std::vector<Time> times_;
  std::size_t given_ = 0;
  std::size_t next_ = 0;
};

}  // namespace cotail::table
