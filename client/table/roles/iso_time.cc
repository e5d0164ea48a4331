#include "client/table/roles/iso_time.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/time/civil_time.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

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

// Without Rules::zone_names, a column of zones has those of the US Geological Survey, and a clock
// is followed by at most one word of a few, before any offset.
bool NeedsZoneNames(TimePart part, std::string_view text) {
  constexpr std::array kSurveys = {"UTC", "GMT", "AST", "EDT", "EST",  "CDT",  "CST",
                                   "MDT", "MST", "PDT", "PST", "AKDT", "AKST", "HST"};
  constexpr std::array kWords = {"", "am", "pm", "z", "utc", "gmt"};
  if (part == TimePart::kZone) return std::ranges::count(kSurveys, text) == 0;
  const std::size_t first = text.find_first_not_of("0123456789:. ", text.find(':'));
  const std::string_view rest = text.substr(std::min(first, text.size()));
  const std::string word(rest.substr(0, rest.find_last_not_of("0123456789:+- ") + 1));
  return std::ranges::count(kWords, absl::AsciiStrToLower(word)) == 0;
}

}  // namespace

bool ReadPart(Moment& moment, TimePart part, std::string_view text, bool zone_names) {
  using enum TimePart;
  if (!zone_names && NeedsZoneNames(part, text)) return false;
  if (part == kZone) return moment.ReadZoneName(text) && moment.ZoneSeconds();
  if (part >= kDayFirst || (part == kClock && text.find(':') != std::string_view::npos)) {
    return (part == kClock ? moment.ReadClock(text) : moment.ReadDate(text, part == kDayFirst)) &&
           !moment.is_terse && !moment.has_more;
  }
  const auto [digits, rest] = DigitsOf(text);
  if (part == kEpoch) return ReadEpoch(moment, digits, rest);
  if (part == kSecond) moment.fraction = rest;
  if (part != kSecond && !rest.empty()) return false;
  int number = 0;
  switch (part) {
    case kYear:
      return SetField(moment.year, digits, 0, 9999);
    case kMonth:
      return SetField(moment.month, digits, 1, 12);
    case kDay:
      return SetField(moment.day, digits, 1, 31);
    case kHour:
      return SetField(moment.hour, digits, 0, 24);
    case kMinute:
      return SetField(moment.minute, digits, 0, 59);
    case kSecond:
      return SetField(moment.second, digits, 0, 59);
    case kClock:
      if (!SetField(number, digits, 0, 2400)) return false;
      moment.hour = number / 100;
      moment.minute = number % 100;
      return moment.minute < 60;
    case kDayOfYear: {
      if (!SetField(number, digits, 1, 366)) return false;
      const absl::CivilDay date(moment.year, 1, number);
      moment.month = date.month();
      moment.day = date.day();
      return moment.year == Moment::kUnset || date.year() == moment.year;
    }
    default:
      return ReadPackedTime(moment, digits);
  }
}

std::optional<std::string> IsoText(const Moment& moment) {
  if (moment.year == Moment::kUnset || moment.month == Moment::kUnset ||
      !moment.IsIn(core::Calendar::kGregorian))
    return std::nullopt;
  const int digits = moment.year < 100 ? 2 : 4;
  const auto at =
      absl::CivilSecond(moment.year, moment.month, moment.date().day) + moment.ClockSeconds();
  if (moment.day == Moment::kUnset)
    return fmt::format("{:0{}}-{:02}", moment.year, digits, moment.month);
  std::string text = fmt::format("{:0{}}-{:02}-{:02}", at.year(), digits, at.month(), at.day());
  if (moment.hour == Moment::kUnset) return text;
  text += fmt::format("T{:02}:{:02}:{:02}", at.hour(), at.minute(), at.second());
  const std::size_t kept = moment.fraction.find_last_not_of('0') + 1;
  // In milliseconds, microseconds or nanoseconds.
  if (kept > 0)
    text += fmt::format(".{:0<{}}", moment.fraction.substr(0, kept), (kept + 2) / 3 * 3);
  return text + moment.zone;
}

}  // namespace cotail::table
