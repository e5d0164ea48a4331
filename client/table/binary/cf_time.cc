// Times as the Climate and Forecast conventions count them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "client/table/binary/netcdf_file.h"
#include "client/table/failure.h"
#include "client/table/text/split.h"
#include "core/time/moment.h"

namespace cotail::table {
namespace {

constexpr std::int64_t kDayMicroseconds = 86'400'000'000;

// Numbers the days of one calendar. The standard one is Julian before 15 October 1582.
class CfDays {
 public:
  explicit CfDays(std::string_view name) {
    using enum core::Calendar;
    static const std::map<std::string, core::Calendar> kCalendars = {
        {"julian", kJulian},
        {"noleap", kNoLeap},
        {"365_day", kNoLeap},
        {"all_leap", kAllLeap},
        {"366_day", kAllLeap},
        {"360_day", k360Day},
        {"proleptic_gregorian", kGregorian}};
    const std::string lower = absl::AsciiStrToLower(std::string(name));
    is_standard_ = lower.empty() || lower == "standard" || lower == "gregorian";
    if (!is_standard_ && !kCalendars.contains(lower))
      Fail("its calendar {} is not known", Quoted(name));
    calendar_ = is_standard_ ? kGregorian : kCalendars.at(lower);
  }

  std::int64_t Number(core::Date date) const {
    const std::int64_t number = DayNumber(date, calendar_);
    return IsJulian(number) ? DayNumber(date, core::Calendar::kJulian) + kJulianLag : number;
  }

  std::string Text(std::int64_t number) const {
    const core::Date date = IsJulian(number) ? DateOf(number - kJulianLag, core::Calendar::kJulian)
                                             : DateOf(number, calendar_);
    return fmt::format("{:04}-{:02}-{:02}", date.year, date.month, date.day);
  }

 private:
  static constexpr std::int64_t kReform = DayNumber({1582, 10, 15}, core::Calendar::kGregorian);
  static constexpr std::int64_t kJulianLag = 13;  // In 1970.

  bool IsJulian(std::int64_t number) const { return is_standard_ && number < kReform; }

  core::Calendar calendar_;
  bool is_standard_;
};

// Years may be short, as in "hours since 1-1-1 00:00:0.0".
core::Moment ReadOrigin(std::string_view text) {
  std::string origin(Trim(text));
  origin.insert(0, 4 - std::min<std::size_t>(origin.find('-'), 4), '0');
  core::Moment moment;
  if (!moment.ReadDate(origin, false) || moment.by_order || moment.has_more ||
      !moment.ZoneSeconds())
    Fail("its times count from {}, which is not a date", Quoted(text));
  return moment;
}

}  // namespace

std::vector<std::string> ReadCfTimes(const std::vector<double>& counts, std::string_view units,
                                     std::string_view calendar) {
  static const std::map<std::string, double> kMicroseconds = {
      {"nanosecond", 1e-3}, {"microsecond", 1}, {"millisecond", 1e3}, {"second", 1e6},
      {"sec", 1e6},         {"s", 1e6},         {"minute", 6e7},      {"min", 6e7},
      {"hour", 3.6e9},      {"hr", 3.6e9},      {"h", 3.6e9},         {"day", 8.64e10},
      {"d", 8.64e10},       {"week", 6.048e11}};
  const std::size_t since = units.find(" since ");
  std::string unit = absl::AsciiStrToLower(std::string(Trim(units.substr(0, since))));
  if (unit.size() > 3 && unit.ends_with('s')) unit.pop_back();
  const double unit_months = unit == "month" ? 1 : unit == "year" ? 12 : 0;
  if (since == std::string_view::npos || (unit_months == 0 && !kMicroseconds.contains(unit)))
    Fail("its times are in {}, which is not known", Quoted(units));
  const CfDays days(calendar);
  const core::Moment origin = ReadOrigin(units.substr(since + 7));
  const std::int64_t month = 12 * origin.year + origin.month - 1;
  const std::int64_t first_day = days.Number({0});
  const std::int64_t start =
      (days.Number(origin.date()) - first_day) * kDayMicroseconds +
      (origin.ClockSeconds() - origin.ZoneSeconds().value_or(0)) * 1'000'000 +
      std::llround(origin.FractionSeconds() * 1e6);

  std::vector<std::string> times;
  for (const double count : counts) {
    const double months = std::floor(static_cast<double>(month) + count * unit_months);
    const double offset = unit_months > 0 ? 0 : count * kMicroseconds.at(unit);
    const double day = (static_cast<double>(start) + offset) / kDayMicroseconds;
    if (!std::isfinite(count) || months < 0 || months >= 12e4 || day < 0 || day >= 3.6e6)
      Fail("its time {} is missing, or not in the years 0 to 9999", times.size() + 1);
    if (unit_months > 0) {
      const auto whole = static_cast<int>(months);
      times.push_back(fmt::format("{:04}-{:02}", whole / 12, whole % 12 + 1));
      continue;
    }
    // A count of hours or days is seldom exact to more than the second.
    const double grain = kMicroseconds.at(unit) > 6e7 ? 1e6 : 1;
    const std::int64_t time = start + std::llround(std::round(offset / grain) * grain);
    const std::int64_t seconds = time % kDayMicroseconds / 1'000'000;
    std::string& text = times.emplace_back(days.Text(first_day + time / kDayMicroseconds));
    if (time % kDayMicroseconds != 0)
      text += fmt::format("T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (time % 1'000'000 != 0) text += fmt::format(".{:06}", time % 1'000'000);
  }
  return times;
}

}  // namespace cotail::table
