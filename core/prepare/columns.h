// Which columns are analysed, and which end of each.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/survey.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// The columns that are neither empty nor have too many gaps. A change has a gap where either of its
// rows has.
std::vector<std::size_t> FilledColumns(const Survey& survey, const PrepareOptions& options);

// Those same columns, with a check that names the others. Throws if they are fewer than two, or if
// a tail is given for no column of the table.
std::vector<std::size_t> ChooseColumns(const TableView& table, const Survey& survey,
                                       const PrepareOptions& options, std::vector<Check>& checks);

// Leaves only those in `table` and in its survey.
void KeepColumns(std::span<const std::size_t> kept, TableView& table, Survey& survey);

// One for each column of `table`.
std::vector<Tail> ColumnTails(const TableView& table, const PrepareOptions& options);

}  // namespace cotail::core
