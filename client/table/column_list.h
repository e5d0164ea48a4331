#pragma once

// A LIST picks columns: names, or positions and ranges counted from 1, with commas between, as in
// "flow,3,7-9,12-". A name wins over a position. A name with a comma goes in double quotes.

#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace cotail::table {

// The positions, from 0, that `lists` pick among `names`, in order and without repeats. An error
// starts with `flag`. A range of several passes over the positions that are `unfit`.
absl::StatusOr<std::vector<std::size_t>> ResolveColumns(const std::vector<std::string>& lists,
                                                        const std::vector<std::string>& names,
                                                        std::string_view flag,
                                                        const std::set<std::size_t>& unfit = {});

// The names that --columns (empty: all) and --exclude leave, as for a session's columns.
absl::StatusOr<std::vector<std::string>> SelectColumns(const std::vector<std::string>& columns,
                                                       const std::vector<std::string>& exclude,
                                                       const std::vector<std::string>& names);

}  // namespace cotail::table
