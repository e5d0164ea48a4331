// The ways in which files of another shape become a table with a row for each time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "client/table/input.h"

namespace cotail::table {

// Calls its argument with each input in turn.
using EachInput = std::function<void(const std::function<void(Input&)>&)>;

// Opens the next input. Null after the last.
using NextInput = std::function<std::unique_ptr<Input>()>;

// From tables that stand one below the other: a row for each period of ReadOptions::every. Pivot
// and Join see to that themselves. If `is_live`, a period is passed on once the next has begun.
std::unique_ptr<Table> Resample(NextInput next, const ReadOptions& options, bool is_live,
                                std::vector<Remark>& remarks);

// From tables with one value a row: a row for each time, and a column for each name.
std::unique_ptr<Table> Pivot(const NextInput& next, const ReadOptions& options,
                             std::vector<Remark>& remarks);

// The same from a pipe that may never close, for ReadOptions::live_names.
std::unique_ptr<Table> PivotLive(std::unique_ptr<Input> input, const ReadOptions& options,
                                 std::vector<Remark>& remarks);

// From tables with times: a row for each time, and a column for each variable of each station, or
// of each file where no column names a station.
std::unique_ptr<Table> Join(const EachInput& inputs, const ReadOptions& options,
                            std::vector<Remark>& remarks);

// For a join or a pivot, where `name` has a value at `time` already. `advice` is for a time that no
// change of the clocks explains.
[[noreturn]] void FailOnSecondValue(const char* unit, std::int64_t line, std::string_view name,
                                    std::string_view time, std::vector<Advice> advice);

// From a table with a row for each variable. The first few columns of text that tell its rows apart
// name the variables.
std::unique_ptr<Table> Transpose(Input& input, const ReadOptions& options);

}  // namespace cotail::table
