#include "client/table/roles/iso_time.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

std::string_view TakeRun(std::string_view& text, bool (*belongs)(unsigned char)) {
  const std::string_view run(text.begin(), std::ranges::find_if_not(text, belongs));
  text.remove_prefix(run.size());
  return run;
}

void SkipMarks(std::string_view& text, std::string_view marks) {
  text.remove_prefix(std::min(text.find_first_not_of(marks), text.size()));
}

bool SetField(int& field, std::string_view digits, int least, int most) {
  const std::optional<std::size_t> value = ReadIndex(digits);
  if (!value || std::cmp_less(*value, least) || std::cmp_greater(*value, most)) return false;
  field = static_cast<int>(*value);
  return true;
}

// A number's digits before and after its point, however it was written: 20210301.0, 20,210,301
// or 1.7E+18.
std::pair<std::string, std::string> DigitsOf(std::string_view text) {
  std::string plain(text);
  if (text.find_first_of("eE") != std::string_view::npos)
    plain = fmt::format("{:.6f}", ReadCell(text, {}).value);
  const auto is_mark = [](char c) { return !absl::ascii_isdigit(c) && c != '-'; };
  if (std::ranges::count_if(plain, is_mark) > 1 && IsNumberByEitherMark(plain))
    std::erase_if(plain, is_mark);
  const std::size_t point = std::min(plain.find_first_of(".,"), plain.size());
  std::string fraction = plain.substr(std::min(point + 1, plain.size()));
  fraction.erase(fraction.find_last_not_of('0') + 1);
  if (!std::ranges::all_of(fraction, absl::ascii_isdigit)) return {};
  return {plain.substr(0, point), fraction};
}

void SetCivil(Moment& moment, absl::CivilSecond civil) {
  moment.year = static_cast<int>(civil.year());
  moment.month = civil.month();
  moment.day = civil.day();
  moment.hour = civil.hour();
  moment.minute = civil.minute();
  moment.second = civil.second();
}

bool ReadPackedTime(Moment& moment, std::string_view digits) {
  const auto pair = [&](int& field, std::size_t at, int least, int most) {
    return at >= digits.size() || SetField(field, digits.substr(at, 2), least, most);
  };
  return digits.size() >= 6 && digits.size() <= 14 && digits.size() % 2 == 0 &&
         SetField(moment.year, digits.substr(0, 4), kFirstLikelyYear, kLastLikelyYear) &&
         pair(moment.month, 4, 1, 12) && pair(moment.day, 6, 1, 31) &&
         pair(moment.hour, 8, 0, 24) && pair(moment.minute, 10, 0, 59) &&
         pair(moment.second, 12, 0, 59);
}

// From 1973 to 2096, so that no number suits two units.
bool ReadEpoch(Moment& moment, const std::string& digits, const std::string& fraction) {
  if (digits.size() < 9 || digits.size() > 19 || !ReadIndex(digits)) return false;
  const std::size_t whole = digits.size() - (digits.size() - 9) / 3 * 3;
  const std::size_t seconds = ReadIndex(digits.substr(0, whole)).value_or(0);
  if (seconds < 100'000'000 || seconds >= 4'000'000'000) return false;
  SetCivil(moment, absl::CivilSecond(1970) + static_cast<std::int64_t>(seconds));
  moment.fraction = digits.substr(whole) + fraction;
  moment.zone = "Z";
  return true;
}

bool ReadClock(Moment& moment, std::string_view text) {
  const auto next = [&](char mark) {
    if (!text.starts_with(mark)) return std::string_view("0");
    text.remove_prefix(1);
    return TakeRun(text, absl::ascii_isdigit);
  };
  if (!SetField(moment.hour, TakeRun(text, absl::ascii_isdigit), 0, 24) || !text.starts_with(':') ||
      !SetField(moment.minute, next(':'), 0, 59) || !SetField(moment.second, next(':'), 0, 59))
    return false;
  moment.fraction = next('.');
  SkipMarks(text, " ");
  const std::string word = absl::AsciiStrToLower(std::string(TakeRun(text, absl::ascii_isalpha)));
  if (word == "am" || word == "pm") {
    moment.hour = moment.hour % 12 + (word == "pm" ? 12 : 0);
  } else if (word == "z" || word == "utc" || word == "gmt") {
    moment.zone = "Z";
  } else if (!word.empty()) {
    return false;
  }
  SkipMarks(text, " ");
  if (text.empty()) return true;
  std::string offset(text.substr(1));
  std::erase(offset, ':');
  if (offset.size() == 2) offset += "00";
  if ((text[0] != '+' && text[0] != '-') || offset.size() != 4 || !ReadIndex(offset)) return false;
  moment.zone = text[0] + offset.insert(2, ":");
  return true;
}

bool ReadDate(Moment& moment, std::string_view text, bool day_first) {
  std::vector<std::string_view> numbers;
  std::optional<int> month;
  while (!text.empty() && numbers.size() + (month ? 1 : 0) < 3) {
    if (const std::string_view digits = TakeRun(text, absl::ascii_isdigit); !digits.empty()) {
      numbers.push_back(digits);
    } else {
      month = month ? std::nullopt : MonthNamed(TakeRun(text, absl::ascii_isalpha));
      if (!month) return false;
    }
    SkipMarks(text, "-/., ");
  }
  if (numbers.empty()) return false;
  const bool year_first = numbers.front().size() == 4;
  if (!year_first) std::rotate(numbers.begin(), numbers.end() - 1, numbers.end());
  if (numbers[0].size() != 4 || !SetField(moment.year, numbers[0], 0, 9999)) return false;
  moment.by_order = !year_first && numbers.size() == 3;
  if (moment.by_order && day_first) std::swap(numbers[1], numbers[2]);
  const std::size_t day = month ? 1 : 2;
  moment.month = month.value_or(Moment::kUnset);
  if (numbers.size() < day || (!month && !SetField(moment.month, numbers[1], 1, 12)) ||
      (numbers.size() > day && !SetField(moment.day, numbers[day], 1, 31)))
    return false;
  SkipMarks(text, "T");
  return text.empty() || ReadClock(moment, text);
}

bool ReadZone(Moment& moment, std::string_view text) {
  static const std::map<std::string_view, const char*> kZones = {
      {"UTC", "Z"},      {"GMT", "Z"},      {"AST", "-04:00"}, {"EDT", "-04:00"},
      {"EST", "-05:00"}, {"CDT", "-05:00"}, {"CST", "-06:00"}, {"MDT", "-06:00"},
      {"MST", "-07:00"}, {"PDT", "-07:00"}, {"PST", "-08:00"}, {"AKDT", "-08:00"},
      {"HST", "-10:00"}, {"AKST", "-09:00"}};
  const auto zone = kZones.find(text);
  if (zone != kZones.end()) moment.zone = zone->second;
  return zone != kZones.end();
}

}  // namespace

bool Moment::Read(TimePart part, std::string_view text) {
  using enum TimePart;
  if (part == kDayFirst || part == kMonthFirst) return ReadDate(*this, text, part == kDayFirst);
  if (part == kZone) return ReadZone(*this, text);
  if (part == kClock && text.find(':') != std::string_view::npos) return ReadClock(*this, text);
  const auto [digits, rest] = DigitsOf(text);
  if (part == kEpoch) return ReadEpoch(*this, digits, rest);
  if (part == kSecond) fraction = rest;
  if (part != kSecond && !rest.empty()) return false;
  int number = 0;
  switch (part) {
    case kYear:
      return SetField(year, digits, 0, 9999);
    case kMonth:
      return SetField(month, digits, 1, 12);
    case kDay:
      return SetField(day, digits, 1, 31);
    case kHour:
      return SetField(hour, digits, 0, 24);
    case kMinute:
      return SetField(minute, digits, 0, 59);
    case kSecond:
      return SetField(second, digits, 0, 59);
    case kClock:
      if (!SetField(number, digits, 0, 2400)) return false;
      hour = number / 100;
      minute = number % 100;
      return minute < 60;
    case kDayOfYear: {
      if (!SetField(number, digits, 1, 366)) return false;
      const absl::CivilDay date(year, 1, number);
      month = date.month();
      day = date.day();
      return year == kUnset || date.year() == year;
    }
    default:
      return ReadPackedTime(*this, digits);
  }
}

std::optional<std::string> Moment::Iso() const {
  if (year == kUnset || month == kUnset) return std::nullopt;
  const int digits = year < 100 ? 2 : 4;
  if (day == kUnset) return fmt::format("{:0{}}-{:02}", year, digits, month);
  if (absl::CivilDay(year, month, day).day() != day) return std::nullopt;
  const absl::CivilHour at(year, month, day, std::max(hour, 0));  // Hour 24 starts the next day.
  std::string text = fmt::format("{:0{}}-{:02}-{:02}", at.year(), digits, at.month(), at.day());
  if (hour == kUnset) return text;
  text += fmt::format("T{:02}:{:02}:{:02}", at.hour(), minute, second);
  const std::size_t kept = fraction.find_last_not_of('0') + 1;
  // In milliseconds, microseconds or nanoseconds.
  if (kept > 0) text += fmt::format(".{:0<{}}", fraction.substr(0, kept), (kept + 2) / 3 * 3);
  return text + zone;
}

std::optional<absl::Time> InstantOf(std::string_view label) {
  Moment moment;
  if (!moment.Read(TimePart::kMonthFirst, label) || moment.by_order) return std::nullopt;
  const int day = std::max(moment.day, 1);
  if (absl::CivilDay(moment.year, moment.month, day).day() != day) return std::nullopt;
  const auto count = [](const std::string& digits) {
    return static_cast<std::int64_t>(ReadIndex(digits).value_or(0));
  };
  const std::string& zone = moment.zone;
  const std::int64_t offset =
      zone.size() > 1 ? 60 * count(zone.substr(1, 2)) + count(zone.substr(4)) : 0;
  moment.fraction.resize(9, '0');
  return absl::FromCivil(absl::CivilSecond(moment.year, moment.month, day, std::max(moment.hour, 0),
                                           moment.minute, moment.second),
                         absl::UTCTimeZone()) +
         absl::Nanoseconds(count(moment.fraction)) -
         absl::Minutes(zone.starts_with('-') ? -offset : offset);
}

}  // namespace cotail::table
