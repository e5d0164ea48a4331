#include "core/time/row_times.h"

#include <bit>
#include <limits>
#include <utility>

namespace cotail::core {
namespace {

constexpr double kNoTime = std::numeric_limits<double>::quiet_NaN();

// Also if it reads in two ways, as 01/02/2021 does, or lacks its century, as 1/31/21 does.
bool IsMeantAsDate(std::string_view label) {
  const std::string day(label.substr(0, label.find(' ')));
  for (const std::string& text : {day, day + "00"}) {
    if (Moment().ReadDate(text, true) || Moment().ReadDate(text, false)) return true;
  }
  return false;
}

}  // namespace

int TimeSurvey::Add(const Moment& time) {
  if (time.day != Moment::kUnset) {
    const auto month = static_cast<std::size_t>(12 * time.year + time.month - 1);
    if (days_.size() < month + 2) days_.resize(month + 2);
    days_[month] |= 1U << static_cast<unsigned>(time.day - 1);
  }
  const std::int64_t clock = time.ClockSeconds() % kDaySeconds;
  const std::optional<int> zone = time.ZoneSeconds();
  if (!first_clock_) {
    first_clock_ = clock;
    first_zone_ = zone.value_or(0);
  }
  clocks_differ_ |= clock != first_clock_;
  zones_differ_ |= zone != first_zone_;
  zones_tell_ &= zone.has_value();
  return zone.value_or(0) - first_zone_;
}

Calendar TimeSurvey::calendar() const {
  using enum Calendar;
  const auto merit = [&](Calendar each) {
    // One missing 31st is no sign of 360 days. A day that a calendar lacks outweighs that.
    int sum = each == k360Day ? -1 : 0;
    for (int month = 0; month + 1 < std::ssize(days_); ++month) {
      if (days_[month] == 0) continue;
      const std::uint32_t from_last =
          days_[month] >> static_cast<unsigned>(DaysInMonth(month / 12, month % 12 + 1, each) - 1);
      sum += (from_last == 1 && days_[month + 1] % 2 == 1 ? 1 : 0) -
             2 * std::popcount(from_last >> 1U);
    }
    return sum;
  };
  // Of equals, the first.
  std::pair best{merit(kGregorian), kGregorian};
  for (const Calendar other : {kNoLeap, kJulian, kAllLeap, k360Day}) {
    if (const int own = merit(other); own > best.first) best = {own, other};
  }
  return best.second;
}

double SecondsOf(std::string_view label, Calendar calendar) {
  const std::optional<Moment> time = ReadTime(label);
  return time && time->has_month() ? time->Seconds(calendar) : kNoTime;
}

RowTimes ReadRowTimes(const VisitLabels& visit, std::size_t rows, std::size_t first_row,
                      const std::function<std::string_view(std::size_t row)>& label) {
  RowTimes times;
  TimeSurvey survey;
  std::size_t dates = 0;
  std::size_t years = 0;
  bool is_shifted = false;
  // Most tables are in our calendar, and are read only this once.
  times.seconds.reserve(rows);
  visit([&](std::string_view text) {
    double& seconds = times.seconds.emplace_back(kNoTime);
    const std::optional<Moment> time = text.empty() ? std::nullopt : ReadTime(text);
    if (!time || !time->has_month()) {
      years += time && time->has_likely_year() ? 1 : 0;
      return;
    }
    ++dates;
    const int zone = survey.Add(*time);
    is_shifted |= zone != 0;
    if (time->IsIn(Calendar::kGregorian)) seconds = time->Seconds(Calendar::kGregorian) - zone;
  });
  // The last 200 of 2000 numbered rows look like years too.
  const std::string_view first = label(first_row);
  const bool are_years =
      years == rows && first != std::to_string(first_row) && first != std::to_string(first_row + 1);
  if (!are_years && 2 * dates <= rows && !IsMeantAsDate(first)) return {};

  const Calendar calendar = survey.calendar();
  times.clock = {calendar, are_years};
  if (are_years || calendar != Calendar::kGregorian || (is_shifted && !survey.by_zone())) {
    times.seconds.clear();
    visit([&](std::string_view text) {
      const std::optional<Moment> time = ReadTime(text);
      const bool counts = time && (are_years || time->has_month()) && time->IsIn(calendar);
      times.seconds.push_back(counts ? time->Seconds(calendar) - survey.ZoneOf(*time) : kNoTime);
    });
  }
  if (survey.by_zone()) {
    times.clock.zone = [label, first_zone = survey.first_zone()](std::size_t row) {
      return ReadTime(label(row)).value_or(Moment()).ZoneSeconds().value_or(0) - first_zone;
    };
  }
  return times;
}

}  // namespace cotail::core
