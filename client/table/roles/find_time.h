// Which columns tell a row's time. Python's _times.py has the same rules.
#pragma once

#include <cstddef>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

struct TimeColumns {
  // From the year down. Empty if none were found.
  std::vector<std::size_t> columns;
  // What each tells. Empty if the cells are best kept as they are.
  std::vector<TimePart> parts;
  // Whether they are kept because day and month could come in either order.
  bool in_doubt = false;
  // Whether they tell the time of day.
  bool has_clock = false;
  // Further columns that hold times, such as the end of a period beside its start.
  std::vector<std::size_t> others;
};

// Looks among `candidates`, which rise.
TimeColumns FindTime(const Heading& heading, const std::vector<std::size_t>& candidates,
                     DateOrder order);

}  // namespace cotail::table
