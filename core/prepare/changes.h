// Turns each row into its change from the one before.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/survey.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// `value` itself for Changes::kNone.
double ChangeOf(Changes changes, double value, double before);

// Those of `rows` whose next row is among them too.
RowBits WithNextRow(std::span<const std::uint64_t> rows);

// That of the table's changes, which are one row fewer. Those across rows that were left out are
// missing, and so are those across a hole in the times, of which the check `holes` then tells.
Survey SurveyChanges(const TableView& table, const Survey& survey, const Control& control,
                     std::vector<Check>& checks);

// Whether some of the column's values, or of their changes, are above 0 or below, but not both.
bool HasOneSign(std::span<const double> column, Changes changes);
// The check `one_sign`, for `columns` whose tail is Tail::kBoth.
Check DescribeOneSign(const TableView& table, std::span<const std::size_t> columns,
                      Changes changes);

}  // namespace cotail::core
