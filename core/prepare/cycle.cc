#include "core/prepare/cycle.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>

namespace cotail::core {
namespace {

constexpr std::array kMonthNames = {"January",   "February", "March",    "April",
                                    "May",       "June",     "July",     "August",
                                    "September", "October",  "November", "December"};
constexpr std::array kWeekdayNames = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                      "Friday", "Saturday", "Sunday"};
constexpr std::size_t kWeeks = 52;
constexpr std::size_t kHours = 24;

}  // namespace

std::size_t Cycle::parts() const {
  const std::array counts = {rows, kMonthNames.size(), kWeeks, kWeekdayNames.size(), kHours};
  return counts[static_cast<std::size_t>(season)];
}

Cycle::Place Cycle::Locate(std::size_t row, double time) const {
  namespace chrono = std::chrono;
  if (season == Season::kNone) return {row % rows, static_cast<std::int64_t>(row / rows)};
  const chrono::sys_seconds moment{chrono::seconds(static_cast<std::int64_t>(std::floor(time)))};
  const chrono::sys_days day = chrono::floor<chrono::days>(moment);
  if (season == Season::kHour) {
    return {static_cast<std::size_t>(chrono::floor<chrono::hours>(moment - day).count()),
            day.time_since_epoch().count()};
  }
  if (season == Season::kMonth) {
    const chrono::year_month_day date(day);
    return {static_cast<unsigned>(date.month()) - 1, static_cast<int>(date.year())};
  }
  // An ISO week belongs to the year of its Thursday.
  const unsigned weekday = chrono::weekday(day).iso_encoding() - 1;
  const chrono::sys_days thursday = day - chrono::days(weekday) + chrono::days(3);
  if (season == Season::kWeekday) return {weekday, thursday.time_since_epoch().count() / 7};
  const chrono::year year = chrono::year_month_day(thursday).year();
  const auto week = (thursday - chrono::sys_days(year / chrono::January / 1)).count() / 7;
  return {std::min(static_cast<std::size_t>(week), kWeeks - 1), static_cast<int>(year)};
}

std::string Cycle::PartName(std::size_t part) const {
  if (season == Season::kMonth) return kMonthNames[part];
  if (season == Season::kWeekday) return kWeekdayNames[part];
  if (season == Season::kWeek) return "week " + std::to_string(part + 1);
  if (season == Season::kHour) return "hour " + std::to_string(part);
  return "place " + std::to_string(part + 1) + " of the cycle";
}

std::string SeasonOption(std::span<const Cycle> cycles) {
  std::string list;
  for (const Cycle& cycle : cycles) {
    const std::array<std::string, 5> words = {std::to_string(cycle.rows), "month", "week",
                                              "weekday", "hour"};
    list += (list.empty() ? "" : ",") + words[static_cast<std::size_t>(cycle.season)];
  }
  return "`season=" + list + "`";
}

}  // namespace cotail::core
