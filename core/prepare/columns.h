// Which columns are analysed, and which end of each.
#pragma once

#include <vector>

#include "cotail/core/prepare.h"

namespace cotail::core {

// `table` without its empty columns and those with too many gaps, which a check then
// names. Throws if fewer than two are left, or if a tail is given for no column of it.
TableView KeepColumns(TableView table, const PrepareOptions& options, const Control& control,
                      std::vector<Check>& checks);

// One for each column of `table`.
std::vector<Tail> ColumnTails(const TableView& table, const PrepareOptions& options);

}  // namespace cotail::core
