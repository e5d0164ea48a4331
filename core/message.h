// The pieces that errors and warnings are made of.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace cotail::core {

// The shortest text that reads back as `value`.
std::string NumberText(double value);

// "1 row", "2 rows".
std::string CountText(std::size_t count, std::string_view noun);

// Unless `holds`, throws kBadOption: "<field> is <value>, but must be <rule>".
void RequireOption(bool holds, std::string_view field, double value, std::string_view rule);

}  // namespace cotail::core
