// The pieces that errors and warnings are made of. A warning marks an option as
// `name` or `name=value`, so that a caller can spell it as its users do.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "cotail/core/error.h"
#include "cotail/core/table.h"

namespace cotail::core {

// The shortest text that reads back as `value`.
std::string NumberText(double value);

// In double quotes, with those and backslashes escaped.
std::string QuotedText(std::string_view text);

// "1 row", "2 rows".
std::string CountText(std::size_t count, std::string_view noun);

// Unless `holds`, throws kBadOption: "<field> is <value>, but must be <rule>".
void RequireOption(bool holds, std::string_view field, double value, std::string_view rule);

// "<field> <fault>", as in "k is 5, but there are only 3 distinct angles".
Error FieldError(const std::string& field, const std::string& fault, const char* reason = "",
                 Error::Kind kind = Error::Kind::kBadData);
// "row <row>, column <j>: <fault>".
Error CellError(const TableView& table, std::size_t row, std::size_t j, const std::string& fault,
                const char* reason = "");

}  // namespace cotail::core
