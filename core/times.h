// The times of a table's rows.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/error.h"
#include "cotail/core/table.h"

namespace cotail::core {

// Whether every row has a time.
bool HasTimes(const TableView& table);

// Throws unless it does, naming the first row without one and the option that needs them.
void RequireTimes(const TableView& table, const std::string& option);
Error NoTimeError(std::size_t row, const std::string& option);

// The steps from each time to the next, whichever way they go, by rising length.
std::vector<double> SortedSteps(std::span<const double> times);

}  // namespace cotail::core
