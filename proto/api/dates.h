#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace cotail::api {

// The seconds from 1970 to a label that starts with its year: 1993-06-18, 1993/6/18 14:30,
// 19930618 or 1993-06. The clock is taken as written, whatever zone follows it. Labels such as
// 06/07/1993 can be read in two ways, so they are not read.
std::optional<std::int64_t> ParseDate(std::string_view label);

// A year, month, day, hour, minute or second.
struct Period {
  // Its first and its last second, counted as by ParseDate.
  std::int64_t first = 0;
  std::int64_t last = 0;
  int month = 0;  // 0 for a year.
};
inline constexpr char kPeriodRule[] =
    "a time such as 2020, 2020-06, 2020-06-18 or 2020-06-18T14:30";

// Reads what ParseDate does, and a bare year.
std::optional<Period> ParsePeriod(std::string_view text);

}  // namespace cotail::api
