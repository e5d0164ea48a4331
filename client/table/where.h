// --where COLUMN=VALUE.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// By its name, or else by its position.
std::optional<std::size_t> FindColumn(std::string_view name, const Heading& heading);

// Those of ReadOptions::where, one for each column.
std::vector<Condition> ConditionsOf(const Heading& heading, const ReadOptions& options);

// For a table whose times repeat: each --where that might leave one series.
std::vector<Advice> AdviseWhere(const Heading& heading, const Selection& selection,
                                const std::string& wording);

}  // namespace cotail::table
