#pragma once

// Text for the page. Whatever came from a user passes through EscapeHtml or Name.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/report/prose.h"

namespace cotail::report {

// Safe in an element or a quoted attribute. A control character shows as its Unicode picture.
std::string EscapeHtml(std::string_view text);

// HTML for a column's name or a row's label, which cannot turn the direction of the text around it.
std::string Name(std::string_view text);

// HTML for "a, b and c", or "a, b and 7 more" if there are more than `most`.
std::string NameList(const std::vector<std::string>& names, std::size_t most);

}  // namespace cotail::report
