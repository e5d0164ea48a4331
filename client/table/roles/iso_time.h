// Times as files write them, in one cell or several, and as ISO 8601 does.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

namespace cotail::table {

// Digits count as a year without a name only within these.
inline constexpr int kFirstLikelyYear = 1700;
inline constexpr int kLastLikelyYear = 2200;

// What one cell tells of a time.
enum class TimePart : std::uint8_t {
  kYear,
  kMonth,
  kDay,
  kDayOfYear,
  kHour,
  kMinute,
  kSecond,
  kClock,   // 09:30, 9:30:15 PM or 930.
  kZone,    // CST, as the US Geological Survey writes it.
  kDigits,  // 202103, 20210301 and so on to the second.
  kEpoch,   // Seconds to nanoseconds since 1970, told apart by their size.
  // A date, perhaps with a clock. The two differ only for the likes of 01/02/2021.
  kDayFirst,
  kMonthFirst,
};

struct Moment {
  // Adds what `text` tells. Returns false if it is no such part.
  bool Read(TimePart part, std::string_view text);
  // 2021-03, 2021-03-01 or 2021-03-01T09:30:00, with any fraction and zone. Unset if the calendar
  // has no such day. A year of two digits stays so, as nothing tells its century.
  std::optional<std::string> Iso() const;

  static constexpr int kUnset = -1;
  int year = kUnset;
  int month = kUnset;
  int day = kUnset;
  int hour = kUnset;
  int minute = 0;
  int second = 0;
  std::string fraction;  // The digits.
  std::string zone;      // Z or +01:00.
  // Whether the order of day and month was the reader's choice.
  bool by_order = false;
};

// When a label that starts with its year and month begins. Without a zone it counts as UTC.
std::optional<absl::Time> InstantOf(std::string_view label);

}  // namespace cotail::table
