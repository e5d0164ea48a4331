// The calendars that times count in: ours, and those of climate models.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace cotail::core {

// As the Climate and Forecast conventions define them. Each keeps its rule for all time.
enum class Calendar : std::uint8_t { kGregorian, kJulian, kNoLeap, kAllLeap, k360Day };

inline constexpr std::int64_t kDaySeconds = 86'400;

struct Date {
  int year = 1970;
  int month = 1;
  int day = 1;
};

// How the times of a table's rows count.
struct Clock {
  Calendar calendar = Calendar::kGregorian;
  // Whether they tell no more than a row's year.
  bool only_years = false;
  // Optional, where rows of several zones have their times in one: the seconds by which the clock
  // of the row with that number is ahead. Durations go by the times, and seasons by that clock.
  std::function<double(std::size_t row)> zone;
};

// On average.
constexpr double YearSeconds(Calendar calendar) {
  constexpr std::array<double, 5> kDays = {365.2425, 365.25, 365, 366, 360};
  return kDays[static_cast<std::size_t>(calendar)] * kDaySeconds;
}

// The days from that calendar's 1 January 1970. Month 13 starts the next year.
constexpr std::int64_t DayNumber(Date date, Calendar calendar) {
  const std::int64_t years = date.year - 1970;
  if (calendar == Calendar::k360Day) return 30 * (12 * years + date.month - 1) + date.day - 1;
  constexpr std::array kBefore = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  const std::int64_t days =
      365 * years + kBefore[static_cast<std::size_t>(date.month - 1)] + date.day - 1;
  // The Februaries since 1970 whose year is a multiple of `n`. Before 1970 they count against.
  const std::int64_t last = date.year - (date.month <= 2 ? 1 : 0);
  const auto every = [&](std::int64_t n) {
    return (last < 0 ? last - n + 1 : last) / n - 1969 / n;
  };
  if (calendar == Calendar::kGregorian) return days + every(4) - every(100) + every(400);
  if (calendar == Calendar::kJulian) return days + every(4);
  return calendar == Calendar::kAllLeap ? days + every(1) : days;
}

constexpr int DaysInMonth(int year, int month, Calendar calendar) {
  return static_cast<int>(DayNumber({year, month + 1}, calendar) -
                          DayNumber({year, month}, calendar));
}

constexpr Date DateOf(std::int64_t day_number, Calendar calendar) {
  const double years = static_cast<double>(day_number) * kDaySeconds / YearSeconds(calendar);
  Date date{1971 + static_cast<int>(years)};
  while (DayNumber(date, calendar) > day_number) --date.year;
  while (DayNumber({date.year, date.month + 1}, calendar) <= day_number) ++date.month;
  date.day += static_cast<int>(day_number - DayNumber(date, calendar));
  return date;
}

// The same date and time of day in our calendar, where 30 February is the last of its month.
// Both count seconds from 1970.
inline double InGregorian(double seconds, Calendar calendar) {
  if (calendar == Calendar::kGregorian || !std::isfinite(seconds)) return seconds;
  const auto day = static_cast<std::int64_t>(std::floor(seconds / kDaySeconds));
  Date date = DateOf(day, calendar);
  date.day = std::min(date.day, DaysInMonth(date.year, date.month, Calendar::kGregorian));
  return seconds + static_cast<double>((DayNumber(date, Calendar::kGregorian) - day) * kDaySeconds);
}

}  // namespace cotail::core
