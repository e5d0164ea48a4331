#pragma once

// What the page's HTML is made of. Whatever came from a user passes through EscapeHtml.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::report {

// Safe in an element or a quoted attribute. A control character shows as its Unicode picture.
std::string EscapeHtml(std::string_view text);
// The same for a warning or a note, in which a command such as `cotail score` is set as code.
std::string Sentence(std::string_view text);

// HTML for a column's name or a row's label, which cannot turn the direction of the text around it.
std::string Name(std::string_view text);
// HTML for "a, b and c", or "a, b and 7 more" if there are more than `most`.
std::string NameList(const std::vector<std::string>& names, std::size_t most);

// One line from which a shell runs `cotail` with exactly these arguments. Bytes that a page could
// not show, or that would hide others, are spelled out in $'...'.
std::string ShellCommand(const std::vector<std::string>& arguments);

// The files of page/, which the build embeds.
struct Assets {
  std::string_view markup;
  std::string_view style;
  std::string_view style_sha256;  // In hexadecimal.
  std::string_view script;
  std::string_view script_sha256;
  std::string_view version;  // Cotail's.
};
extern const Assets kAssets;

}  // namespace cotail::report
