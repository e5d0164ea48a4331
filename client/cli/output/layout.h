#pragma once

// Setting text for a person. Lines are 80 cells wide whatever the terminal, so that the same result
// prints the same bytes. Paragraph, Flow, Grid and Table escape control characters.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/report/prose.h"

namespace cotail::cli {

inline constexpr std::size_t kLineWidth = 80;

// With spaces, to `width` terminal cells.
std::string PadRight(std::string text, std::size_t width);
std::string PadLeft(const std::string& text, std::size_t width);

// In these three, `lead` starts the first line and as many spaces start the others.
// Wraps at spaces.
std::string Paragraph(std::string_view text, const std::string& lead = "");
// Joins with commas, and wraps between items.
std::string Flow(const std::vector<std::string>& items, const std::string& lead);
// Sets items row after row, in aligned columns.
std::string Grid(const std::vector<std::string>& items, const std::string& lead);

// `alignment` has an 'l' or an 'r' for each column. Rows may be short.
std::string Table(std::vector<std::vector<std::string>> rows, std::string_view alignment,
                  const std::string& indent = "");

// "a, b or c". Of a long list, the first few "and 12 more".
std::string Enumerate(const std::vector<std::string>& words, std::string_view conjunction = "and");

}  // namespace cotail::cli
