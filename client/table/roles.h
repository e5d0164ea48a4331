// Which columns are variables, and which name the rows. Python's _columns.py has the same rules.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// Whether a column with this name is a label whatever it holds: date, id, nothing, and the like.
bool IsLabelHeading(std::string_view name);

std::vector<std::string> NamesOf(const Heading& heading, const std::vector<std::size_t>& positions);

// Follows --columns, --exclude and --label, and otherwise the heading. There is at least one
// variable, and the variables' names differ.
Selection SelectRoles(const Heading& heading, const ReadOptions& options,
                      std::vector<Remark>& remarks);

// Year, month and day are joined as a date, hours and minutes as a time, and others by spaces.
std::string LabelSeparators(const Heading& heading, const std::vector<std::size_t>& labels);

// Makes the columns called `wanted` the variables, in that order; without a header, by position.
void MatchVariables(const Heading& heading, const std::vector<std::string>& wanted,
                    OtherColumns others, const std::string& owner, Selection& selection);

// ResolveColumns on the names of `heading`, with its failure thrown.
std::vector<std::size_t> Resolve(const std::vector<std::string>& lists, const Heading& heading,
                                 std::string_view flag);

}  // namespace cotail::table
