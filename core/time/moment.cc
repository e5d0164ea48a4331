#include "core/time/moment.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace cotail::core {
namespace {

// As North America means CST and AST, and Britain BST.
constexpr auto kZoneNames = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"Z", "Z"},         {"UTC", "Z"},       {"GMT", "Z"},       {"WET", "+00:00"},
    {"WEST", "+01:00"}, {"BST", "+01:00"},  {"CET", "+01:00"},  {"MEZ", "+01:00"},
    {"CEST", "+02:00"}, {"MESZ", "+02:00"}, {"EET", "+02:00"},  {"SAST", "+02:00"},
    {"EEST", "+03:00"}, {"MSK", "+03:00"},  {"HKT", "+08:00"},  {"SGT", "+08:00"},
    {"AWST", "+08:00"}, {"JST", "+09:00"},  {"KST", "+09:00"},  {"ACST", "+09:30"},
    {"AEST", "+10:00"}, {"ACDT", "+10:30"}, {"AEDT", "+11:00"}, {"NZST", "+12:00"},
    {"NZDT", "+13:00"}, {"NDT", "-02:30"},  {"ADT", "-03:00"},  {"NST", "-03:30"},
    {"AST", "-04:00"},  {"EDT", "-04:00"},  {"EST", "-05:00"},  {"CDT", "-05:00"},
    {"CST", "-06:00"},  {"MDT", "-06:00"},  {"MST", "-07:00"},  {"PDT", "-07:00"},
    {"PST", "-08:00"},  {"AKDT", "-08:00"}, {"AKST", "-09:00"}, {"HST", "-10:00"},
});
constexpr auto kZoneAreas =
    std::to_array<std::string_view>({"Africa/", "America/", "Antarctica/", "Asia/", "Atlantic/",
                                     "Australia/", "Europe/", "Indian/", "Pacific/", "US/"});

// The days that Moment::First leaves room for in each month.
constexpr std::int64_t kLongestMonth = 31;

bool IsDigit(char c) { return c >= '0' && c <= '9'; }
bool IsSpace(char c) { return c == ' '; }
bool IsDateMark(char c) { return c == '-' || c == '/' || c == '.' || c == ',' || c == ' '; }

// Each Take removes what it reads from the front of `text`.
template <auto belongs>
std::string_view TakeRun(std::string_view& text) {
  std::size_t size = 0;
  while (size < text.size() && belongs(text[size])) ++size;
  const std::string_view run(text.data(), size);
  text.remove_prefix(size);
  return run;
}

bool Take(std::string_view& text, char mark) {
  if (text.empty() || text[0] != mark) return false;
  text.remove_prefix(1);
  return true;
}

bool SetNumber(int& field, std::string_view digits, int least, int most) {
  if (digits.empty() || digits.size() > (most < 100 ? 2U : 4U)) return false;
  int number = 0;
  for (const char digit : digits) {
    if (!IsDigit(digit)) return false;
    number = 10 * number + (digit - '0');
  }
  field = number;
  return number >= least && number <= most;
}

// 9, 0930 or 093000.
bool SetPackedClock(Moment& moment, std::string_view digits) {
  const std::size_t hour = 2 - digits.size() % 2;
  return SetNumber(moment.hour, digits.substr(0, hour), 0, 24) &&
         (digits.size() <= hour || SetNumber(moment.minute, digits.substr(hour, 2), 0, 59)) &&
         (digits.size() <= 4 || SetNumber(moment.second, digits.substr(4), 0, 59));
}

// +01:00, +0100, +01 or +1.
void TakeOffset(Moment& moment, std::string_view& text) {
  std::string_view rest = text;
  if (!Take(rest, '+') && !Take(rest, '-')) return;
  std::string_view hours = TakeRun<IsDigit>(rest);
  std::string_view minutes = Take(rest, ':') ? TakeRun<IsDigit>(rest) : "00";
  if (hours.size() > 2) {
    minutes = hours.substr(hours.size() - 2);
    hours.remove_suffix(2);
  }
  if (hours.empty() || hours.size() > 2 || minutes.size() != 2) return;
  moment.is_terse |= hours.size() == 1;
  moment.zone = {text[0],   hours.size() == 1 ? '0' : hours[0], hours.back(), ':', minutes[0],
                 minutes[1]};
  text = rest;
}

bool IsPlaceZone(std::string_view name) {
  return std::ranges::any_of(kZoneAreas, [&](auto area) { return name.starts_with(area); }) &&
         name.find(' ') == std::string_view::npos;
}

// A name, an offset or both, as in GMT+1 and +01:00[Europe/Zurich]. The offset then holds.
bool ReadZone(Moment& moment, std::string_view text) {
  std::string_view rest = text;
  if (moment.ReadZoneName(TakeRun<absl::ascii_isalpha>(rest))) text = rest;
  TakeRun<IsSpace>(text);
  TakeOffset(moment, text);
  TakeRun<IsSpace>(text);
  if (text.empty()) return true;
  if (text.ends_with(']') && Take(text, '[')) text.remove_suffix(1);
  if (Moment named; named.ReadZoneName(text)) {
    if (moment.zone.empty()) moment.zone = named.zone;
    return true;
  }
  moment.has_more = true;
  return text.find_first_not_of("0123456789.,:+- ZUTC") == std::string_view::npos;
}

// What follows the year in 2021M03 or 2021-Q1.
bool ReadPartOfYear(Moment& moment, std::string_view text) {
  TakeRun<IsDateMark>(text);
  const bool is_quarter = Take(text, 'Q');
  if (!is_quarter && !Take(text, 'M')) return false;
  const std::string_view digits = TakeRun<IsDigit>(text);
  if (!text.empty() || !SetNumber(moment.month, digits, 1, is_quarter ? 4 : 12)) return false;
  if (is_quarter) moment.month = 3 * moment.month - 2;
  moment.is_quarter = is_quarter;
  return moment.is_terse = true;
}

// Up to three numbers, or two and a month's name, with the year first or last.
bool TakeAnyDay(Moment& moment, std::string_view& text, bool day_first) {
  std::array<std::string_view, 3> numbers;
  std::size_t count = 0;
  std::optional<int> month;
  while (!text.empty() && count + (month ? 1 : 0) < 3) {
    if (IsDigit(text[0])) {
      numbers[count++] = TakeRun<IsDigit>(text);
    } else {
      month = month ? std::nullopt : MonthNamed(TakeRun<absl::ascii_isalpha>(text));
      if (!month) return false;
    }
    // 2021.05 is a number.
    if (count == 1 && !month && text.size() <= 3 && text.find_first_of(".,") == 0) return false;
    TakeRun<IsDateMark>(text);
  }
  const std::size_t day = month ? 1 : 2;
  if (count < day) return false;
  moment.is_terse = numbers[0].size() == 3 && numbers[1].size() == 2 && numbers[2].size() == 2;
  const bool year_first = numbers[0].size() == 4 || moment.is_terse;
  if (!year_first) std::rotate(numbers.begin(), &numbers[count - 1], numbers.begin() + count);
  moment.by_order = !year_first && count == 3;
  if (moment.by_order && day_first) std::swap(numbers[1], numbers[2]);
  moment.month = month.value_or(Moment::kUnset);
  return (year_first || numbers[0].size() == 4) && SetNumber(moment.year, numbers[0], 0, 9999) &&
         (month || SetNumber(moment.month, numbers[1], 1, 12)) &&
         (count == day || SetNumber(moment.day, numbers[day], 1, 31));
}

// Nearly every label starts as 2021-03-01 does, and is read by position.
bool TakeIsoDay(Moment& moment, std::string_view& text) {
  if (text.size() < 10 || text[4] != '-' || text[7] != '-' ||
      (text.size() > 10 && IsDigit(text[10])) ||
      !SetNumber(moment.year, text.substr(0, 4), 0, 9999) ||
      !SetNumber(moment.month, text.substr(5, 2), 1, 12) ||
      !SetNumber(moment.day, text.substr(8, 2), 1, 31))
    return false;
  text.remove_prefix(10);
  TakeRun<IsDateMark>(text);
  return true;
}

// 20210301. Eight digits are as often an id, so the year must be a near one.
bool TakePackedDay(Moment& moment, std::string_view& text) {
  const std::string_view digits = TakeRun<IsDigit>(text);
  TakeRun<IsSpace>(text);
  moment.is_terse = true;
  return SetNumber(moment.year, digits.substr(0, 4), 1000, 2999) &&
         SetNumber(moment.month, digits.substr(4, 2), 1, 12) &&
         SetNumber(moment.day, digits.substr(6), 1, 31);
}

std::int64_t OrderOf(const Moment& moment, std::int64_t seconds) {
  Date date = moment.date();
  if (seconds < 0 || seconds >= kDaySeconds) {
    const Calendar own =
        moment.IsIn(Calendar::kGregorian) ? Calendar::kGregorian : Calendar::k360Day;
    const std::int64_t days = (seconds < 0 ? seconds - kDaySeconds + 1 : seconds) / kDaySeconds;
    date = DateOf(DayNumber(date, own) + days, own);
    seconds -= days * kDaySeconds;
  }
  return ((12 * date.year + date.month - 1) * kLongestMonth + date.day - 1) * kDaySeconds + seconds;
}

}  // namespace

bool Moment::ReadDate(std::string_view text, bool day_first) {
  if (!TakeIsoDay(*this, text)) {
    std::string_view rest = text;
    const std::string_view digits = TakeRun<IsDigit>(rest);
    if (digits.size() == 4 && ReadPartOfYear(*this, rest)) return SetNumber(year, digits, 0, 9999);
    if (!(digits.size() == 8 ? TakePackedDay(*this, text) : TakeAnyDay(*this, text, day_first)))
      return false;
  }
  Take(text, 'T');
  return text.empty() || ReadClock(text);
}

bool Moment::ReadClock(std::string_view text) {
  const std::string_view digits = TakeRun<IsDigit>(text);
  if (!Take(text, ':')) {
    is_terse = true;
    if (digits.size() == 5 || !SetPackedClock(*this, digits)) return false;
  } else if (!SetNumber(hour, digits, 0, 24) || !SetNumber(minute, TakeRun<IsDigit>(text), 0, 59) ||
             (Take(text, ':') && !SetNumber(second, TakeRun<IsDigit>(text), 0, 59))) {
    return false;
  }
  if (text.empty()) return true;
  is_terse |= text[0] == ',';
  if (Take(text, '.') || Take(text, ',')) fraction = TakeRun<IsDigit>(text);
  TakeRun<IsSpace>(text);
  std::string_view rest = text;
  const std::string_view word = TakeRun<absl::ascii_isalpha>(rest);
  if (word.size() == 2 && (word[1] == 'M' || word[1] == 'm')) {
    const char half = absl::ascii_toupper(word[0]);
    if (half != 'A' && half != 'P') return false;
    hour = hour % 12 + (half == 'P' ? 12 : 0);
    text = rest;
    TakeRun<IsSpace>(text);
  }
  return text.empty() || ReadZone(*this, text);
}

bool Moment::ReadZoneName(std::string_view name) {
  if (name.empty()) return false;
  for (const auto& [known, offset] : kZoneNames) {
    const bool in_any_case = offset == "Z" && absl::EqualsIgnoreCase({name.data(), name.size()},
                                                                     {known.data(), known.size()});
    if (name != known && !in_any_case) continue;
    zone = offset;
    return true;
  }
  // A place's offset would depend on the machine's zone files, and IST has three meanings.
  const bool is_brief = name.size() >= 3 && name.size() <= 4 && name.ends_with('T') &&
                        std::ranges::all_of(name, absl::ascii_isupper);
  if (!is_brief && !IsPlaceZone(name)) return false;
  zone = " " + std::string(name);
  return true;
}

Date Moment::date() const { return {year, std::max(month, 1), std::max(day, 1)}; }

bool Moment::IsIn(Calendar calendar) const {
  return day <= 28 || day <= DaysInMonth(year, month, calendar);
}

std::int64_t Moment::ClockSeconds() const {
  return 3600 * std::max(hour, 0) + 60 * std::max(minute, 0) + std::max(second, 0);
}

double Moment::FractionSeconds() const {
  double seconds = 0;
  for (std::size_t n = fraction.size(); n-- > 0;) seconds = (seconds + (fraction[n] - '0')) / 10;
  return seconds;
}

std::optional<int> Moment::ZoneSeconds() const {
  if (zone.size() <= 1) return 0;
  int hours = 0;
  int minutes = 0;
  const std::string_view text = zone;
  // No clock is further from UTC. The -15:00 of 14:00-15:00 ends an interval.
  if (text[0] == ' ' || !SetNumber(hours, text.substr(1, 2), 0, 14) ||
      !SetNumber(minutes, text.substr(4), 0, 59))
    return std::nullopt;
  return (text[0] == '-' ? -60 : 60) * (60 * hours + minutes);
}

double Moment::Seconds(Calendar calendar) const {
  Date start = date();
  if (!IsIn(calendar)) start.day = DaysInMonth(year, month, calendar);
  return static_cast<double>(DayNumber(start, calendar) * kDaySeconds + ClockSeconds()) +
         FractionSeconds();
}

std::int64_t Moment::First() const { return OrderOf(*this, ClockSeconds()); }

std::int64_t Moment::Last() const {
  const std::int64_t months = month == kUnset ? 12 : is_quarter ? 3 : 1;
  const std::int64_t seconds = second != kUnset   ? 1
                               : minute != kUnset ? 60
                               : hour != kUnset   ? 3600
                               : day != kUnset    ? kDaySeconds
                                                  : months * kLongestMonth * kDaySeconds;
  return First() + seconds - 1;
}

std::int64_t Moment::Instant() const {
  return OrderOf(*this, ClockSeconds() - ZoneSeconds().value_or(0));
}

int Moment::FirstMonth() const {
  return static_cast<int>(First() / (kLongestMonth * kDaySeconds) % 12) + 1;
}

std::optional<Moment> ReadTime(std::string_view label) {
  std::optional<Moment> time(std::in_place);
  // No country writes the month first between dots.
  const bool is_time = label.size() == 4 && std::ranges::all_of(label, IsDigit)
                           ? SetNumber(time->year, label, 0, 2999)
                           : time->ReadDate(label, true) &&
                                 (!time->by_order || label.find('.') <= 2) &&
                                 (time->day <= 30 || time->IsIn(Calendar::kGregorian));
  if (!is_time) time.reset();
  return time;
}

std::optional<Moment> ReadBound(std::string_view text) {
  std::string_view rest = text;
  const std::string_view digits = TakeRun<IsDigit>(rest);
  if (Moment time; digits.size() >= 3 && rest.empty() && SetNumber(time.year, digits, 0, 9999))
    return time;
  return digits.size() == 3 ? ReadTime("0" + std::string(text)) : ReadTime(text);
}

std::optional<int> MonthNamed(std::string_view word) {
  constexpr std::array kMonths = {"jan", "feb", "mar", "apr", "may", "jun",
                                  "jul", "aug", "sep", "oct", "nov", "dec"};
  const auto* month =
      std::ranges::find(kMonths, absl::AsciiStrToLower(std::string(word.substr(0, 3))));
  if (month == kMonths.end()) return std::nullopt;
  return static_cast<int>(month - kMonths.begin()) + 1;
}

}  // namespace cotail::core
