// What each column is, where no flag says.
#pragma once

#include <cstddef>
#include <vector>

#include "client/table/roles/find_time.h"
#include "client/table/table.h"

namespace cotail::table {

// These fill in the `verdicts` of the `open` columns.
// By names and values. Python's _roles.py has the same rules.
void GuessRoles(const Heading& heading, const std::vector<std::size_t>& open,
                const TimeColumns& time, std::vector<Verdict>& verdicts);
// By a short list of names.
void GuessRolesByName(const Heading& heading, const std::vector<std::size_t>& open,
                      std::vector<Verdict>& verdicts);

}  // namespace cotail::table
