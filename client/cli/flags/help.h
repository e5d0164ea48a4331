#pragma once

// The text of --help.

#include <string>
#include <vector>

namespace cotail::cli {

struct HelpEntry {
  std::string section;
  std::string term;  // Such as "--seed N".
  std::string meaning;
};

struct Help {
  std::string usage;
  std::string description;
  std::vector<HelpEntry> entries;  // Sections appear in the order of their first entries.
  std::string examples;            // Lines, shown as they are.
};

std::string RenderHelp(const Help& help);

// "; did you mean X?" for the known word that `typed` is close to, or nothing.
std::string DidYouMean(const std::string& typed, const std::vector<std::string>& known);

}  // namespace cotail::cli
