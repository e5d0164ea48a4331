#include "core/times.h"

#include <algorithm>
#include <cmath>

#include "core/message.h"
#include "cotail/core/prepare.h"

namespace cotail::core {
namespace {

std::size_t FirstWithoutTime(const TableView& table) {
  return static_cast<std::size_t>(
      std::ranges::find_if(table.times, [](double time) { return !std::isfinite(time); }) -
      table.times.begin());
}

}  // namespace

bool HasTimes(const TableView& table) { return FirstWithoutTime(table) == table.row_count(); }

void RequireTimes(const TableView& table, const std::string& option) {
  if (!HasTimes(table)) throw NoTimeError(table.row_number(FirstWithoutTime(table)), option);
}

Error NoTimeError(std::size_t row, const std::string& option) {
  return RowError(row,
                  option +
                      " needs each row's time, but this row has no label such as 2024-03-01 or "
                      "2024-03-01T14:30",
                  "NO_TIMES");
}

std::vector<double> SortedSteps(std::span<const double> times) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i) steps.push_back(std::abs(times[i] - times[i - 1]));
  std::ranges::sort(steps);
  return steps;
}

std::size_t RowsWithin(const Standardized& data, double seconds, const std::string& field) {
  RequireOption(seconds > 0, "the duration of " + field, seconds, "above 0 seconds");
  RequireTimes(data.table(), "a duration for `" + field + "`");
  std::vector<double> times(data.rows());
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = data.time(i);
  std::ranges::sort(times);
  // The rows near the end have less than that time left, so they do not count.
  std::vector<std::size_t> counts;
  for (std::size_t i = 0, end = 0; end < times.size(); ++i) {
    while (end < times.size() && times[end] - times[i] < seconds) ++end;
    counts.push_back(end - i);
  }
  const auto middle = counts.begin() + std::ssize(counts) / 2;
  std::ranges::nth_element(counts, middle);
  return *middle;
}

}  // namespace cotail::core
