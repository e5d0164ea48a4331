// The parts that a season divides the rows into.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "cotail/core/prepare.h"

namespace cotail::core {

// With fewer rows, no value of a part can be above its 90% quantile.
inline constexpr std::size_t kFewestInPart = 10;

struct Cycle {
  // If none, the cycle is one of `rows` rows.
  Season season = Season::kNone;
  std::size_t rows = 0;

  struct Place {
    std::size_t part = 0;
    // Which year, week, day or run of rows.
    std::int64_t turn = 0;
  };

  std::size_t parts() const;
  // Of the row with that number and time. The 53rd week of a year joins the 52nd.
  Place Locate(std::size_t row, double time) const;
  // "March", "week 9", "hour 14".
  std::string PartName(std::size_t part) const;

  bool operator==(const Cycle&) const = default;
};

// As a message marks them: `season=month,hour`.
std::string SeasonOption(std::span<const Cycle> cycles);

}  // namespace cotail::core
