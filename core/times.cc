#include "core/times.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <numeric>
#include <utility>

#include "core/message.h"
#include "core/rows.h"
#include "cotail/core/prepare.h"

namespace cotail::core {
namespace {

std::size_t FirstWithoutTime(const TableView& table) {
  return static_cast<std::size_t>(
      std::ranges::find_if(table.times, [](double time) { return !std::isfinite(time); }) -
      table.times.begin());
}

// Whether the times settle an order other than the table's own. `order` sorts them.
bool SettlesNewOrder(std::span<const double> times, std::span<const std::uint32_t> order) {
  std::vector<std::uint32_t> lone;
  for (std::size_t n = 0; n < order.size(); ++n) {
    const double time = times[order[n]];
    const bool is_shared = (n > 0 && times[order[n - 1]] == time) ||
                           (n + 1 < order.size() && times[order[n + 1]] == time);
    if (!is_shared) lone.push_back(order[n]);
  }
  return 2 * lone.size() >= order.size() && !std::ranges::is_sorted(lone);
}

Check DescribeOrder(const TableView& table) {
  const std::size_t first = std::ranges::is_sorted_until(table.times) - table.times.begin();
  const std::string found =
      std::ranges::is_sorted(table.times, std::greater())
          ? "The rows are stored newest first"
          : "The rows are not stored in the order of their times: " + DescribeRow(table, first) +
                " follows " + DescribeRow(table, first - 1);
  return {"reordered",
          found + ". They were taken in the order of their times, and keep their numbers."};
}

struct SortedRows {
  std::shared_ptr<const void> cells;
  std::vector<double> times;
  std::vector<std::size_t> numbers;
  std::vector<std::size_t> places;
};

}  // namespace

bool HasTimes(const TableView& table) { return FirstWithoutTime(table) == table.row_count(); }

void RequireTimes(const TableView& table, const std::string& option, double seconds) {
  if (!HasTimes(table)) throw NoTimeError(table.row_number(FirstWithoutTime(table)), option);
  if (table.clock.only_years && seconds < 365 * kDaySeconds)
    throw DataError(option + " needs each row's date, but the labels tell only years", "NO_TIMES");
}

Error NoTimeError(std::size_t row, const std::string& option) {
  return RowError(row,
                  option +
                      " needs each row's time, but this row has no label such as 2024-03-01 or "
                      "2024-03-01T14:30",
                  "NO_TIMES");
}

double WrittenTime(const TableView& table, std::size_t i) {
  return table.times[i] + (table.clock.zone ? table.clock.zone(table.row_number(i)) : 0);
}

double ClockTime(const TableView& table, std::size_t i) {
  return InGregorian(WrittenTime(table, i), table.clock.calendar);
}

double ClockTime(const Standardized& data, std::size_t i) {
  return ClockTime(data.table(), data.table_row(i));
}

std::vector<double> SortedSteps(std::span<const double> times) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i) steps.push_back(std::abs(times[i] - times[i - 1]));
  std::ranges::sort(steps);
  return steps;
}

double UsualStep(const TableView& table) {
  std::vector<double> steps = HasTimes(table) ? SortedSteps(table.times) : std::vector<double>();
  std::erase(steps, 0.0);
  return steps.empty() ? std::numeric_limits<double>::infinity() : steps[steps.size() / 2];
}

TableView InTimeOrder(TableView table, std::vector<Check>& checks) {
  if (!HasTimes(table) || std::ranges::is_sorted(table.times)) return table;
  std::vector<std::uint32_t> order(table.times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::uint32_t i) { return table.times[i]; });
  if (!SettlesNewOrder(table.times, order)) return table;
  checks.push_back(DescribeOrder(table));

  const std::vector<const double*> cells = RowPointers(table);
  const auto sorted = std::make_shared<SortedRows>(SortedRows{table.owner});
  table.blocks.clear();
  for (const std::uint32_t i : order) {
    if (table.absent_rows == 0) table.blocks.emplace_back(cells[i], table.row_step());
    sorted->times.push_back(table.times[i]);
    sorted->numbers.push_back(table.row_number(i));
  }
  const bool has_left_out = !table.row_numbers.empty();
  table.owner = sorted;
  table.times = sorted->times;
  table.row_numbers = sorted->numbers;

  // Where rows were left out, their times are not known here. The holes stand for them.
  const double usual = UsualStep(table);
  sorted->places.push_back(table.first_row);
  for (std::size_t i = 1; i < order.size(); ++i) {
    const double steps = (table.times[i] - table.times[i - 1]) / usual;
    const bool skips = has_left_out && steps > kMostUsualSteps;
    sorted->places.push_back(sorted->places.back() + (skips ? std::llround(steps) : 1));
  }
  table.places = sorted->places;
  return table;
}

std::string DescribeRow(const TableView& table, std::size_t i) {
  const std::size_t row = table.row_number(i);
  return table.label ? Quoted(table.label(row)) : "row " + std::to_string(row);
}

std::size_t RowsWithin(const Standardized& data, double seconds, const std::string& field) {
  RequireOption(seconds > 0, "the duration of " + field, seconds, "above 0 seconds");
  RequireTimes(data.table(), "a duration for `" + field + "`", seconds);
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
