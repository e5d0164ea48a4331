// A table that must be whole in memory before its first row is known.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// Fails if a table of that shape is too large to hold. Doubles, as a damaged file claims anything.
void CheckHeldSize(double rows, double columns);

// For a date such as 01/02/2021, which is no time until a flag settles it.
inline std::vector<Advice> DateOrderAdvice() {
  return {{"; if the day comes first, give {}", "--date-order", "day-first"},
          {"; if the month comes first, give {}", "--date-order", "month-first"}};
}

class HeldTable final : public Table {
 public:
  // `values` has a list for each column, with a value for each label. `unit` names a row.
  HeldTable(Heading heading, std::vector<std::vector<double>> values,
            std::vector<std::string> labels, const char* unit);

  const Heading& heading() const override { return heading_; }
  const char* unit() const override { return unit_; }
  std::optional<Rows> Next(const Selection& selection) override;

 private:
  Heading heading_;
  std::vector<std::vector<double>> values_;
  std::vector<std::string> labels_;
  const char* unit_;
  std::size_t next_ = 0;
};

// Gathers values that come in any order, each with its time and its column.
class Gathering {
 public:
  // With `by_instant`, two spellings of one time are one row.
  explicit Gathering(bool by_instant, Rules rules = {}) : by_instant_(by_instant), rules_(rules) {}

  // These add one if it is new.
  std::size_t RowOf(std::string_view time);
  std::size_t ColumnOf(const std::string& key);
  // The cell is kNotGiven until it is set.
  double& At(std::size_t row, std::size_t column);
  static constexpr double kNotGiven = std::numeric_limits<double>::infinity();

  // If all times are midnights and zones part a date's values, makes one row of each date.
  bool MergeDates();

  std::size_t rows() const { return times_.size(); }
  // Times that are all ISO times or all numbers are sorted. `heading` has the columns.
  std::unique_ptr<Table> Finish(Heading heading, const char* unit) &&;

 private:
  bool IsInstant(const Moment& moment, std::string_view text) const;
  std::vector<std::size_t> Order() const;

  bool by_instant_;
  Rules rules_;
  std::vector<std::string> times_;
  std::unordered_map<std::string, std::size_t> rows_;
  // By Moment::Instant and the fraction of a second.
  std::map<std::pair<std::int64_t, double>, std::size_t> instants_;
  std::size_t last_row_ = 0;
  std::unordered_map<std::string, std::size_t> columns_;
  std::vector<std::vector<double>> values_;
};

}  // namespace cotail::table
