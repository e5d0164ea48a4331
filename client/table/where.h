// Flags that speak of one column's cells: --where COLUMN=VALUE and --na COLUMN=CODE.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// COLUMN is a name, which may itself hold "=", or a position. Unset if there is no such column.
std::optional<Condition> ReadCondition(std::string_view text, const Heading& heading);

// Those of ReadOptions::where, one for each column.
std::vector<Condition> ConditionsOf(const Heading& heading, const ReadOptions& options);

// For a table whose times repeat: each --where that might leave one series.
std::vector<Advice> AdviseWhere(const Heading& heading, const Selection& selection,
                                const std::string& wording);

}  // namespace cotail::table
