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
// See ReadOptions::first_rules.
void GuessRolesByFirstRules(const Heading& heading, const std::vector<std::size_t>& open,
                            std::vector<Verdict>& verdicts);

}  // namespace cotail::table
