// Numbers with something after them: a unit, as in "16.8 ms", or a flag, as in "67.2 p".
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "client/table/text/dialect.h"

namespace cotail::table {

// `text` without what follows its number. All of it if nothing does, or if it starts with none.
std::string_view WithoutSuffix(std::string_view text);

// Reads a cell with a suffix, in a column whose unit is `unit`, or empty. Its value is in that
// unit, whichever of the same kind it was written in. Unset if the suffix does not belong there.
std::optional<Cell> ReadSuffixed(std::string_view text, const NumberStyle& style,
                                 std::string_view unit);

// Finds the unit of each column where most cells have one, and reads the cells with suffixes.
void ReadSuffixes(Sample& sample);

}  // namespace cotail::table
