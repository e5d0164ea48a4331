// Times as files write them, in one cell or several, and as ISO 8601 does.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/time/moment.h"

namespace cotail::table {

using core::kFirstLikelyYear;
using core::kLastLikelyYear;
using core::Moment;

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

// Adds what `text` tells. Returns false if it is no such part, or is best left as it is written.
// `zone_names` is as in Rules.
bool ReadPart(Moment& moment, TimePart part, std::string_view text, bool zone_names);

// 2021-03, 2021-03-01 or 2021-03-01T09:30:00, with any fraction and zone. Unset if our calendar has
// no such day. A year of two digits stays so, as nothing tells its century.
std::optional<std::string> IsoText(const Moment& moment);

}  // namespace cotail::table
