// Times as the Climate and Forecast conventions count them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "client/table/binary/netcdf_file.h"
#include "client/table/failure.h"
#include "client/table/text/number.h"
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
        {"julian", kJulian},    {"noleap", kNoLeap},
        {"no_leap", kNoLeap},   {"365_day", kNoLeap},
        {"all_leap", kAllLeap}, {"366_day", kAllLeap},
        {"360_day", k360Day},   {"proleptic_gregorian", kGregorian}};
    std::string lower = absl::AsciiStrToLower(std::string(name));
    if (kCalendars.contains(lower + "_day")) lower += "_day";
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

// A year may be short or alone, and a zone may lack its sign or a clock before it: "1-1-1 0:0:0.0",
// "1900", "1970-01-01 00:00 0:00", "1970-01-01 UTC".
core::Moment ReadOrigin(std::string_view text) {
  std::string origin(Trim(text));
  for (const std::string_view zone : {"UTC", "GMT", "Z"}) {
    if (origin.ends_with(zone)) origin = Trim(origin.substr(0, origin.size() - zone.size()));
  }
  const std::size_t last = origin.rfind(' ') + 1;
  if (origin.find(':') < last && absl::ascii_isdigit(origin[last])) origin.insert(last, "+");
  if (origin.size() <= 4 && ReadIndex(origin)) origin += "-01-01";
  origin.insert(0, 4 - std::min<std::size_t>(origin.find('-'), 4), '0');
  core::Moment moment;
  if (!moment.ReadDate(origin, false) || moment.by_order || moment.has_more ||
      !moment.ZoneSeconds())
    Fail("its times count from {}, which is not a date", Quoted(text));
  return moment;
}

struct TimeUnits {
  double microseconds = 0;
  double months = 0;
  std::string_view origin;
};

std::optional<TimeUnits> ReadTimeUnits(std::string_view units) {
  static const std::map<std::string, TimeUnits> kUnits = {
      {"ns", {1e-3}}, {"us", {1}},      {"ms", {1e3}},        {"s", {1e6}},      {"min", {6e7}},
      {"h", {3.6e9}}, {"d", {8.64e10}}, {"week", {6.048e11}}, {"month", {0, 1}}, {"yr", {0, 12}}};
  const std::string lower = absl::AsciiStrToLower(std::string(units));
  for (const std::string_view word : {" since ", " after ", " from ", " ref ", "@"}) {
    const std::size_t at = lower.find(word);
    const auto unit = kUnits.find(PlainUnits(lower.substr(0, at)));
    if (at != std::string::npos && unit != kUnits.end())
      return TimeUnits{unit->second.microseconds, unit->second.months,
                       units.substr(at + word.size())};
  }
  return std::nullopt;
}

}  // namespace

bool AreTimeUnits(std::string_view units) {
  const std::optional<TimeUnits> read = ReadTimeUnits(units);
  return read && read->origin.find('-') != std::string_view::npos;
}

std::vector<std::string> ReadCfTimes(const std::vector<double>& counts, std::string_view units,
                                     std::string_view calendar) {
  const std::optional<TimeUnits> unit = ReadTimeUnits(units);
  if (!unit) Fail("its times are in {}, which is not known", Quoted(units));
  const CfDays days(calendar);
  const core::Moment origin = ReadOrigin(unit->origin);
  const std::int64_t month = 12 * origin.year + origin.month - 1;
  const std::int64_t first_day = days.Number({0});
  const std::int64_t start =
      (days.Number(origin.date()) - first_day) * kDayMicroseconds +
      (origin.ClockSeconds() - origin.ZoneSeconds().value_or(0)) * 1'000'000 +
      std::llround(origin.FractionSeconds() * 1e6);

  std::vector<std::string> times;
  for (const double count : counts) {
    const double months = std::floor(static_cast<double>(month) + count * unit->months);
    const double offset = count * unit->microseconds;
    const double day = (static_cast<double>(start) + offset) / kDayMicroseconds;
    if (!std::isfinite(count) || months < 0 || months >= 12e4 || day < 0 || day >= 3.6e6)
      Fail("its time {} is missing, or not in the years 0 to 9999", times.size() + 1);
    if (unit->months > 0) {
      const auto whole = static_cast<int>(months);
      times.push_back(fmt::format("{:04}-{:02}", whole / 12, whole % 12 + 1));
      continue;
    }
    // A count of hours or days is seldom exact to more than the second.
    const double grain = unit->microseconds > 6e7 ? 1e6 : 1;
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
