#pragma once

#include <string>
#include <vector>

namespace cotail::report {

// One line from which a shell runs `cotail` with exactly these arguments. Bytes that a page could
// not show, or that would hide others, are spelled out in $'...'.
std::string ShellCommand(const std::vector<std::string>& arguments);

}  // namespace cotail::report
