#include "api/dates.h"

#include <array>
#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/time/civil_time.h"

namespace cotail::api {
namespace {

// Each Take removes what it reads from the front of `text`.
bool TakeOneOf(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text[0]) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

bool TakeDigits(std::string_view& text, std::size_t fewest, std::size_t most, int& number) {
  std::size_t count = 0;
  for (number = 0; count < most && count < text.size() && absl::ascii_isdigit(text[count]);) {
    number = 10 * number + (text[count++] - '0');
  }
  text.remove_prefix(count);
  return count >= fewest;
}

bool TakeDay(std::string_view& text, int& year, int& month, int& day) {
  if (!TakeDigits(text, 4, 4, year) || year < 1000 || year >= 3000) return false;
  if (text.size() == 3 && TakeOneOf(text, "-/")) return TakeDigits(text, 2, 2, month);
  if (!TakeOneOf(text, "-/. ")) return TakeDigits(text, 2, 2, month) && TakeDigits(text, 2, 2, day);
  return TakeDigits(text, 1, 2, month) && TakeOneOf(text, "-/. ") && TakeDigits(text, 1, 2, day);
}

bool TakeClock(std::string_view& text, int& hour, int& minute, int& second) {
  if (!TakeDigits(text, 1, 2, hour)) return false;
  if (TakeOneOf(text, ":") && !TakeDigits(text, 2, 2, minute)) return false;
  if (TakeOneOf(text, ":") && !TakeDigits(text, 2, 2, second)) return false;
  // A fraction of a second and a zone may follow, but not AM or PM.
  return text.find_first_not_of("0123456789.,:+- ZUTC") == std::string_view::npos;
}

}  // namespace

std::optional<std::int64_t> ParseDate(std::string_view label) {
  std::array<int, 6> fields = {0, 1, 1, 0, 0, 0};
  auto& [year, month, day, hour, minute, second] = fields;
  if (!TakeDay(label, year, month, day)) return std::nullopt;
  if (!label.empty() && !(TakeOneOf(label, "T ") && TakeClock(label, hour, minute, second))) {
    return std::nullopt;
  }
  const absl::CivilSecond time(year, month, day, hour, minute, second);
  // CivilSecond carries 30 February over into March.
  const std::array<int, 6> carried = {year,        time.month(),  time.day(),
                                      time.hour(), time.minute(), time.second()};
  if (carried != fields) return std::nullopt;
  return time - absl::CivilSecond(1970);
}

}  // namespace cotail::api
