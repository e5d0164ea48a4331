// Says what a table's missing cells cost, and how to lose less.
#pragma once

#include "core/rows.h"

namespace cotail::core {

// Adds a warning to `used` if there are any, and a check if over a tenth of the rows that have
// values are dropped. Throws if all are.
void DescribeGaps(const TableView& table, const Survey& survey, Missing rule, UsedRows& used);

}  // namespace cotail::core
