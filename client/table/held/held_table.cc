#include "client/table/held/held_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {

void CheckHeldSize(double rows, double columns) {
  // A row's label takes as much room as several values.
  constexpr double kLabelBytes = 64;
  if (columns > kMostColumns || rows * (columns * sizeof(double) + kLabelBytes) > kMostHeldBytes) {
    Fail("a table of {:.0f} rows and {:.0f} columns is above the limit of 2 GiB or 100,000 columns",
         rows, columns);
  }
}

HeldTable::HeldTable(Heading heading, std::vector<std::vector<double>> values,
                     std::vector<std::string> labels, const char* unit)
    : heading_(std::move(heading)),
      values_(std::move(values)),
      labels_(std::move(labels)),
      unit_(unit) {
  heading_.named = heading_.all_variables = true;
  for (std::size_t j = 0; j < values_.size(); ++j)
    heading_.columns[j].empty =
        std::ranges::all_of(values_[j], [](double x) { return std::isnan(x); });
}

std::optional<Rows> HeldTable::Next(const Selection& selection) {
  constexpr std::size_t kBatchCells = std::size_t{1} << 17U;
  const std::size_t width = selection.variables.size();
  const std::size_t count = std::min(labels_.size() - next_, 1 + kBatchCells / width);
  if (count == 0) {
    values_.clear();
    return std::nullopt;
  }
  Rows rows{{count, std::string(count * width * sizeof(double), '\0')}};
  auto* const cells = reinterpret_cast<double*>(rows.values.data());
  for (std::size_t n = 0; n < width; ++n) {
    const double* column = &values_[selection.variables[n]][next_];
    for (std::size_t i = 0; i < count; ++i) cells[i * width + n] = column[i];
  }
  for (std::size_t i = 0; i < count; ++i) {
    rows.labels.push_back(std::move(labels_[next_]));
    rows.lines.push_back(static_cast<std::int64_t>(++next_));
  }
  return rows;
}

// A year by itself is joined as a number.
bool Gathering::IsInstant(const Moment& moment, std::string_view text) const {
  if (!moment.has_month() || moment.has_more || !moment.ZoneSeconds()) return false;
  Moment plain;
  return rules_.joins_any_time || (!moment.by_order && moment.IsIn(core::Calendar::kGregorian) &&
                                   ReadPart(plain, TimePart::kDayFirst, text, rules_.zone_names));
}

std::size_t Gathering::RowOf(std::string_view time) {
  // One file's times mostly follow each other as the last one's did.
  if (last_row_ + 1 < times_.size() && times_[last_row_ + 1] == time) return ++last_row_;
  const auto [row, is_new] = rows_.try_emplace(std::string(time), times_.size());
  const std::optional<Moment> moment = is_new && by_instant_ ? core::ReadTime(time) : std::nullopt;
  if (moment && IsInstant(*moment, time)) {
    const std::pair instant(moment->Instant(), moment->FractionSeconds());
    row->second = instants_.try_emplace(instant, row->second).first->second;
  }
  if (row->second == times_.size()) times_.emplace_back(time);
  CheckHeldSize(static_cast<double>(times_.size()), static_cast<double>(values_.size()));
  return last_row_ = row->second;
}

std::size_t Gathering::ColumnOf(const std::string& key) {
  const auto [column, is_new] = columns_.try_emplace(key, values_.size());
  if (is_new) {
    CheckHeldSize(static_cast<double>(times_.size()), static_cast<double>(values_.size() + 1));
    values_.emplace_back().reserve(times_.size());
  }
  return column->second;
}

double& Gathering::At(std::size_t row, std::size_t column) {
  std::vector<double>& values = values_[column];
  // By a quarter, not double: a thousand columns may each be one row longer than the last.
  if (row >= values.capacity()) values.reserve(row + 1 + row / 4);
  if (row >= values.size()) values.resize(row + 1, kNotGiven);
  return values[row];
}

bool Gathering::MergeDates() {
  Gathering dates(true);
  std::vector<std::size_t> places;
  for (const std::string& time : times_) {
    const std::optional<Moment> moment = core::ReadTime(time);
    if (!moment || moment->day == Moment::kUnset || moment->ClockSeconds() != 0 ||
        moment->FractionSeconds() != 0)
      return false;
    places.push_back(
        dates.RowOf(fmt::format("{:04}-{:02}-{:02}", moment->year, moment->month, moment->day)));
  }
  if (dates.rows() == rows()) return false;
  dates.values_.resize(values_.size());
  for (std::size_t j = 0; j < values_.size(); ++j) {
    for (std::size_t i = 0; i < values_[j].size(); ++i) {
      double& cell = dates.At(places[i], j);
      if (!std::isfinite(cell)) cell = values_[j][i];
      if (std::isfinite(values_[j][i]) && cell != values_[j][i]) return false;
    }
  }
  *this = std::move(dates);
  return true;
}

std::vector<std::size_t> Gathering::Order() const {
  std::vector<std::size_t> order(times_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto number = [&](std::size_t row) { return ReadCell(times_[row], {}).value; };
  const auto is_iso = [](const std::string& time) {
    return time.size() >= 7 && time.find_first_not_of("0123456789") == 4 && time[4] == '-';
  };
  if (instants_.size() == times_.size()) {
    std::ranges::transform(instants_, order.begin(), [](const auto& each) { return each.second; });
  } else if (std::ranges::all_of(times_, is_iso)) {
    std::ranges::stable_sort(order, {},
                             [&](std::size_t row) -> const auto& { return times_[row]; });
  } else if (std::ranges::none_of(order,
                                  [&](std::size_t row) { return std::isnan(number(row)); })) {
    std::ranges::stable_sort(order, {}, number);
  } else if (!instants_.empty()) {
    const std::string& other = *std::ranges::find_if_not(times_, is_iso);
    const std::vector<Advice> years = {{"; {} gives each year one row", "--every", "1y"}};
    FailAdvising(ReadIndex(other) ? years : DateOrderAdvice(),
                 "the times {} and {} cannot be compared",
                 Quoted(times_[instants_.begin()->second]), Quoted(other));
  }
  return order;
}

std::unique_ptr<Table> Gathering::Finish(Heading heading, const char* unit) && {
  const std::vector<std::size_t> order = Order();
  std::vector<double> sorted(order.size());
  for (std::vector<double>& values : values_) {
    std::ranges::transform(order, sorted.begin(), [&](std::size_t row) {
      return row < values.size() && values[row] != kNotGiven ? values[row] : std::nan("");
    });
    values = sorted;
  }
  std::vector<std::string> labels(order.size());
  std::ranges::transform(order, labels.begin(), [&](std::size_t row) { return times_[row]; });
  return std::make_unique<HeldTable>(std::move(heading), std::move(values_), std::move(labels),
                                     unit);
}

}  // namespace cotail::table
