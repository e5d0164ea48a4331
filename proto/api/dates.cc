#include "proto/api/dates.h"

#include <array>
#include <cstddef>
#include <tuple>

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

// From the year to the second, as far as they are written.
struct Fields {
  std::array<int, 6> numbers = {0, 1, 1, 0, 0, 0};
  std::size_t count = 0;

  bool Take(std::string_view& text, std::size_t fewest, std::size_t most) {
    return TakeDigits(text, fewest, most, numbers[count++]);
  }
  absl::CivilSecond time() const { return std::make_from_tuple<absl::CivilSecond>(numbers); }
};

bool TakeDay(std::string_view& text, Fields& fields) {
  if (!fields.Take(text, 4, 4) || fields.numbers[0] < 1000 || fields.numbers[0] >= 3000)
    return false;
  if (text.empty()) return true;
  if (text.size() == 3 && TakeOneOf(text, "-/")) return fields.Take(text, 2, 2);
  const bool parted = TakeOneOf(text, "-/. ");
  const std::size_t fewest = parted ? 1 : 2;
  if (!fields.Take(text, fewest, 2) || (parted && !TakeOneOf(text, "-/. "))) return false;
  return fields.Take(text, fewest, 2);
}

bool TakeClock(std::string_view& text, Fields& fields) {
  if (!fields.Take(text, 1, 2)) return false;
  while (fields.count < fields.numbers.size() && TakeOneOf(text, ":")) {
    if (!fields.Take(text, 2, 2)) return false;
  }
  // A fraction of a second and a zone may follow, but not AM or PM.
  return text.find_first_not_of("0123456789.,:+- ZUTC") == std::string_view::npos;
}

std::optional<Fields> ReadFields(std::string_view text) {
  Fields fields;
  if (!TakeDay(text, fields)) return std::nullopt;
  if (!text.empty() && !(TakeOneOf(text, "T ") && TakeClock(text, fields))) return std::nullopt;
  const absl::CivilSecond time = fields.time();
  // CivilSecond carries 30 February over into March.
  const std::array<int, 6> carried = {fields.numbers[0], time.month(),  time.day(),
                                      time.hour(),       time.minute(), time.second()};
  if (carried != fields.numbers) return std::nullopt;
  return fields;
}

}  // namespace

std::optional<std::int64_t> ParseDate(std::string_view label) {
  const std::optional<Fields> fields = ReadFields(label);
  if (!fields || fields->count == 1) return std::nullopt;
  return fields->time() - absl::CivilSecond(1970);
}

std::optional<Period> ParsePeriod(std::string_view text) {
  const std::optional<Fields> fields = ReadFields(text);
  if (!fields) return std::nullopt;
  Fields next = *fields;
  ++next.numbers[next.count - 1];
  const absl::CivilSecond epoch(1970);
  return Period{fields->time() - epoch, next.time() - epoch - 1,
                fields->count > 1 ? fields->numbers[1] : 0};
}

}  // namespace cotail::api
