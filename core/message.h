// The pieces that errors and warnings are made of. A warning marks an option as
// `name` or `name=value`, so that a caller can spell it as its users do.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "core/wording.h"
#include "cotail/core/check.h"
#include "cotail/core/error.h"
#include "cotail/core/table.h"

namespace cotail::core {

// The shortest text that reads back as `value`.
std::string NumberText(double value);

// The first `most` by name, and how many more there are.
std::string ListColumns(const TableView& table, std::span<const std::size_t> columns,
                        std::size_t most = 10);

Check MakeCheck(std::string code, std::string message, const TableView& table,
                std::span<const std::size_t> columns = {});

// Unless `holds`, throws kBadOption: "<field> is <value>, but must be <rule>".
void RequireOption(bool holds, std::string_view field, double value, std::string_view rule);

// "<field> <fault>", as in "k is 5, but there are only 3 distinct angles".
Error FieldError(const std::string& field, const std::string& fault, const char* reason = "",
                 Error::Kind kind = Error::Kind::kBadData);
// For a fault of the table as a whole, which may mark options.
Error DataError(const std::string& fault, const char* reason = "");
// "row <row>: <fault>".
Error RowError(std::size_t row, const std::string& fault, const char* reason = "");
// "row <row>, column <j>: <fault>".
Error CellError(const TableView& table, std::size_t row, std::size_t j, const std::string& fault,
                const char* reason = "");

}  // namespace cotail::core
