#pragma once

// Text for the page. Whatever came from a user passes through EscapeHtml or Name.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::report {

// Safe in an element or a quoted attribute. A control character shows as its Unicode picture.
std::string EscapeHtml(std::string_view text);

// HTML for a column's name or a row's label, which cannot turn the direction of the text around it.
std::string Name(std::string_view text);

// "2,024"
std::string Grouped(std::int64_t number);

// "1 row", "2,024 rows"
std::string Counted(std::int64_t number, std::string_view noun);

// "23%", "0.4%"
std::string Percent(double share);

// HTML for "a, b and c", or "a, b and 7 more" if there are more than `most`.
std::string NameList(const std::vector<std::string>& names, std::size_t most);

}  // namespace cotail::report
