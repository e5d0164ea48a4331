// Times as the Climate and Forecast conventions count them, as in "days since 1950-01-01".
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cotail::table {

// ISO times in UTC, or dates for midnight. In a calendar of 360 days there is a 30 February.
std::vector<std::string> ReadCfTimes(const std::vector<double>& counts, std::string_view units,
                                     std::string_view calendar);

}  // namespace cotail::table
