#include "client/table/binary/cf_time.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "client/table/failure.h"
#include "client/table/roles/iso_time.h"
#include "client/table/text/split.h"

namespace cotail::table {
namespace {

constexpr std::int64_t kDayMicroseconds = 86'400'000'000;

// Numbers the days of one calendar.
class Calendar {
 public:
  explicit Calendar(std::string_view name) {
    static const std::map<std::string, Kind> kKinds = {
        {"", kMixed},           {"standard", kMixed},
        {"gregorian", kMixed},  {"julian", kJulian},
        {"noleap", kNoLeap},    {"365_day", kNoLeap},
        {"all_leap", kAllLeap}, {"366_day", kAllLeap},
        {"360_day", kEven},     {"proleptic_gregorian", kGregorian}};
    const auto kind = kKinds.find(absl::AsciiStrToLower(std::string(name)));
    if (kind == kKinds.end()) Fail("its calendar {} is not known", Quoted(name));
    kind_ = kind->second;
  }

  // `months` count from January of the year 0, and `day` from 1.
  std::int64_t Number(std::int64_t months, std::int64_t day) const {
    static constexpr std::array kBefore = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    if (kind_ == kEven) return 30 * months + day;
    const std::int64_t year = months / 12;
    const std::int64_t leaping =
        year + (months % 12 >= 2 ? 1 : 0);  // The Februaries that are over.
    const std::int64_t plain = 365 * year + kBefore[months % 12] + day;
    const std::int64_t julian = plain + (leaping + 3) / 4;
    // The two agree in the third century.
    const std::int64_t gregorian = julian - (leaping + 99) / 100 + (leaping + 399) / 400 + 2;
    constexpr std::int64_t kReform = 1582 * 12 + 9;  // 15 October followed the 4th.
    const bool reformed = months > kReform || (months == kReform && day >= 15);
    return kind_ == kNoLeap                                       ? plain
           : kind_ == kAllLeap                                    ? plain + leaping
           : kind_ == kGregorian || (kind_ == kMixed && reformed) ? gregorian
                                                                  : julian;
  }

  std::string Date(std::int64_t number) const {
    std::int64_t months = std::max<std::int64_t>(number / 31 - 1, 0);
    for (std::int64_t step = 4096; step > 0; step /= 2) {
      while (Number(months + step, 1) <= number) months += step;
    }
    std::int64_t day = number - Number(months, 1) + 1;
    if (day > 4 && Number(months, 15) - Number(months, 1) < 14) day += 10;
    return fmt::format("{:04}-{:02}-{:02}", months / 12, months % 12 + 1, day);
  }

 private:
  enum Kind { kMixed, kGregorian, kJulian, kNoLeap, kAllLeap, kEven };
  Kind kind_;
};

// Years may be short, as in "hours since 1-1-1 00:00:0.0".
Moment ReadOrigin(std::string_view text) {
  std::string origin(Trim(text));
  origin.insert(0, 4 - std::min<std::size_t>(origin.find('-'), 4), '0');
  // An hour may stand alone, and a zone's hours may have one digit.
  if (origin.find_first_of(" T") != std::string::npos && origin.find(':') == std::string::npos) {
    origin.insert(std::min(origin.find_first_not_of("0123456789", origin.find_first_of(" T") + 1),
                           origin.size()),
                  ":0");
  }
  if (const std::size_t sign = origin.find_last_of("+-");
      sign > origin.find(':') && sign != std::string::npos &&
      std::min(origin.find(':', sign), origin.size()) == sign + 2)
    origin.insert(sign + 1, "0");
  Moment moment;
  if (!moment.Read(TimePart::kMonthFirst, origin) || moment.by_order)
    Fail("its times count from {}, which is not a date", Quoted(text));
  return moment;
}

std::int64_t MicrosecondsInDay(Moment moment) {
  moment.year = 1970;
  moment.month = moment.day = 1;
  return absl::ToUnixMicros(InstantOf(moment.Iso().value_or("")).value_or(absl::UnixEpoch()));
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
  const Calendar days(calendar);
  const Moment origin = ReadOrigin(units.substr(since + 7));
  const std::int64_t month = 12 * origin.year + origin.month - 1;
  const std::int64_t start =
      days.Number(month, std::max(origin.day, 1)) * kDayMicroseconds + MicrosecondsInDay(origin);

  std::vector<std::string> times;
  for (const double count : counts) {
    const double months = std::floor(static_cast<double>(month) + count * unit_months);
    const double offset = unit_months > 0 ? 0 : count * kMicroseconds.at(unit);
    const double day = (static_cast<double>(start) + offset) / kDayMicroseconds;
    if (!std::isfinite(count) || months < 0 || months >= 12e4 || day < 3 || day >= 3.6e6)
      Fail("its time {} is missing, or not in the years 0 to 9999", times.size() + 1);
    if (unit_months > 0) {
      times.push_back(days.Date(days.Number(static_cast<std::int64_t>(months), 1)).substr(0, 7));
      continue;
    }
    // A count of hours or days is seldom exact to more than the second.
    const double grain = kMicroseconds.at(unit) > 6e7 ? 1e6 : 1;
    const std::int64_t time = start + std::llround(std::round(offset / grain) * grain);
    const std::int64_t seconds = time % kDayMicroseconds / 1'000'000;
    std::string& text = times.emplace_back(days.Date(time / kDayMicroseconds));
    if (time % kDayMicroseconds != 0)
      text += fmt::format("T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (time % 1'000'000 != 0) text += fmt::format(".{:06}", time % 1'000'000);
  }
  return times;
}

}  // namespace cotail::table
