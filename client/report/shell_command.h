#pragma once

#include <string>
#include <vector>

namespace cotail::report {

// One line from which a shell runs `cotail` with exactly these arguments. Bytes that a page could
// not show, or that would hide others, are spelled out in $'...'.
std::string ShellCommand(const std::vector<std::string>& arguments);

// How a result was asked for, without any secret.
struct Arguments {
  // So that a list of words in braces is never taken for one of these.
  Arguments() = default;

  std::vector<std::string> typed;  // To `cotail`, without the program's name.
  std::string call;                // In their place: the code with which another program asked.
};

// The call as it is, if there is one.
std::string ShellCommand(const Arguments& arguments);

}  // namespace cotail::report
