// The ways in which files of another shape become a table with a row for each time.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "client/table/input.h"

namespace cotail::table {

// Calls its argument with each input in turn.
using EachInput = std::function<void(const std::function<void(Input&)>&)>;

// From tables with one value a row: a row for each time, and a column for each name.
std::unique_ptr<Table> Pivot(const EachInput& inputs, const ReadOptions& options,
                             std::vector<Remark>& remarks);

// The same from a pipe that may never close, for ReadOptions::live_names.
std::unique_ptr<Table> PivotLive(std::unique_ptr<Input> input, const ReadOptions& options,
                                 std::vector<Remark>& remarks);

// From tables with times: a row for each time, and a column for each variable of each station, or
// of each file where no column names a station.
std::unique_ptr<Table> Join(const EachInput& inputs, const ReadOptions& options,
                            std::vector<Remark>& remarks);

// From a table with a row for each variable. The first few columns of text that tell its rows apart
// name the variables.
std::unique_ptr<Table> Transpose(Input& input, const ReadOptions& options);

}  // namespace cotail::table
