#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace cotail::api {

// The seconds from 1970 to a label that starts with its year: 1993-06-18, 1993/6/18 14:30,
// 19930618 or 1993-06. The clock is taken as written, whatever zone follows it. Labels such as
// 06/07/1993 can be read in two ways, so they are not read.
std::optional<std::int64_t> ParseDate(std::string_view label);

}  // namespace cotail::api
