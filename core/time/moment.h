// A time as it is written, and the one grammar for it. docs/times.md says what it reads.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "cotail/core/calendar.h"

namespace cotail::core {

// Digits count as a year without a name only within these.
inline constexpr int kFirstLikelyYear = 1700;
inline constexpr int kLastLikelyYear = 2200;

// A year, a quarter, a month, a day or a time of day, in no calendar yet.
struct Moment {
  // These set what `text` tells, and return false if it is no such thing.
  // A date, perhaps with a clock. `day_first` is for the likes of 01/02/2021.
  bool ReadDate(std::string_view text, bool day_first);
  // 09:30 or 9:30:15.5 PM, perhaps with a zone.
  bool ReadClock(std::string_view text);
  // CEST or Europe/Zurich.
  bool ReadZoneName(std::string_view name);

  // Whether it tells more than a year.
  bool has_month() const { return month != kUnset; }
  bool has_likely_year() const { return year >= kFirstLikelyYear && year <= kLastLikelyYear; }
  // Its first day.
  Date date() const;
  bool IsIn(Calendar calendar) const;
  // From the start of that day. 24:00 is the start of the next.
  std::int64_t ClockSeconds() const;
  double FractionSeconds() const;
  // How far its clock is ahead of UTC: 0 without a zone, and unset if the zone does not tell.
  std::optional<int> ZoneSeconds() const;
  // From 1970 to its start by its own clock. A day that the calendar lacks is the month's last.
  double Seconds(Calendar calendar) const;

  // Numbers that rise with the time in every calendar, for comparing only: those of its first and
  // last second by its own clock, and of its first in UTC.
  std::int64_t First() const;
  std::int64_t Last() const;
  std::int64_t Instant() const;
  // The month of First, from 1.
  int FirstMonth() const;

  static constexpr int kUnset = -1;
  int year = kUnset;
  int month = kUnset;
  int day = kUnset;
  int hour = kUnset;
  int minute = kUnset;
  int second = kUnset;
  std::string fraction;  // The digits.
  std::string zone;      // Z, +01:00, or a space and a name that tells no offset.
  bool is_quarter = false;
  // Whether the order of day and month was the caller's choice.
  bool by_order = false;
  // Whether it is a short form that needs its year first: 2021M03, 20210301 or 2021-03-01 09.
  bool is_terse = false;
  // Whether other numbers follow it, such as the end of an interval.
  bool has_more = false;
};

// A row's label, unless it is no time or could be read in two ways.
std::optional<Moment> ReadTime(std::string_view label);

// The bound of a choice of rows. It is as a label, but a year by itself may also be 401 or 4010.
std::optional<Moment> ReadBound(std::string_view text);
inline constexpr char kBoundRule[] = "a time such as 2020, 2020-06, 2020-06-18 or 2020-06-18T14:30";

// From 1, for an English name or its first three letters.
std::optional<int> MonthNamed(std::string_view word);

}  // namespace cotail::core
