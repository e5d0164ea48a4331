#pragma once

// Users' text on a terminal.

#include <cstddef>
#include <string>
#include <string_view>

namespace cotail::table {

// The columns that printable UTF-8 takes up: two for a wide character, none for a combining mark.
std::size_t DisplayWidth(std::string_view text);

// `text` with control characters, direction overrides and invalid bytes written as escapes, such
// as \n, \x1b and \u202e.
std::string Printable(std::string_view text);

// `word` as a shell takes it. Bytes that could not be seen, or that would hide others, are spelled
// out in $'...'.
std::string ShellWord(const std::string& word);

}  // namespace cotail::table
