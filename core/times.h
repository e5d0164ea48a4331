// The times of a table's rows.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/check.h"
#include "cotail/core/error.h"
#include "cotail/core/margins.h"
#include "cotail/core/table.h"

namespace cotail::core {

// Whether every row has a time.
bool HasTimes(const TableView& table);

// Throws unless it does, naming the first row without one and the option that needs them. Years
// by themselves are enough only if the option measures `seconds` of a year or more.
void RequireTimes(const TableView& table, const std::string& option, double seconds = 0);
Error NoTimeError(std::size_t row, const std::string& option);

// Row `i`'s time by its own clock, in the table's calendar. And the same in ours, for a Cycle.
double WrittenTime(const TableView& table, std::size_t i);
double ClockTime(const TableView& table, std::size_t i);
double ClockTime(const Standardized& data, std::size_t i);

// The steps from each time to the next, whichever way they go, by rising length.
std::vector<double> SortedSteps(std::span<const double> times);

// A longer step than this many usual ones is a hole in the record. From the Thursday before Easter
// to the Tuesday after it, a market's usual day takes five.
inline constexpr double kMostUsualSteps = 5;

// The median of the steps between unequal times. Infinite if there are none, or a row has no time.
double UsualStep(const TableView& table);

// `table` with its rows in the order of their times, and a check if that is a new order. Equal
// times say nothing of order, so the table stays as it is where most of its rows share their time,
// or where only such rows are out of place, as in the hour that repeats when clocks go back.
TableView InTimeOrder(TableView table, std::vector<Check>& checks);
// What the views of such a table hold for a row: its block, number, place and time.
inline constexpr std::size_t kBytesOfSortedRow = 80;

// The row's label in quotes, or else "row N".
std::string DescribeRow(const TableView& table, std::size_t i);

}  // namespace cotail::core
