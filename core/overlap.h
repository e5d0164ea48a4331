// Finds the pairs of columns that share too few rows to be compared.
#pragma once

#include <optional>
#include <string>

#include "core/survey.h"
#include "cotail/core/check.h"
#include "cotail/core/error.h"
#include "cotail/core/table.h"

namespace cotail::core {

// The check `no_overlap`, if there are such pairs.
std::optional<Check> FindNoOverlap(const TableView& table, const Survey& survey);

// A DataError for a table whose rows are too few, which goes on to name such pairs if there are
// any.
Error OverlapError(const TableView& table, const Survey& survey, std::string fault,
                   const char* reason = "");

// No pair of columns is at fault where each has values in more than this share of the rows.
inline constexpr double kAlwaysOverlapping = 0.75;

}  // namespace cotail::core
