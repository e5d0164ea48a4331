#include "client/report/wording.h"

#include <algorithm>

#include "fmt/core.h"

namespace cotail::report {

std::string EscapeHtml(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const int byte = static_cast<unsigned char>(c);
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      html += fmt::format("&#{};", byte);
    } else if (byte < ' ') {
      constexpr int kControlPictures = 0x2400;
      html += fmt::format("&#{};", kControlPictures + byte);
    } else {
      html += c;
    }
  }
  return html;
}

std::string Name(std::string_view text) { return "<bdi>" + EscapeHtml(text) + "</bdi>"; }

std::string NameList(const std::vector<std::string>& names, std::size_t most) {
  // "and 1 more" would take the room of the name that it hides.
  const std::size_t shown = names.size() == most + 1 ? names.size() : std::min(names.size(), most);
  std::string html;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) html += i + 1 == names.size() ? " and " : ", ";
    html += Name(names[i]);
  }
  if (shown < names.size()) html += " and " + Thousands(names.size() - shown) + "&nbsp;more";
  return html;
}

}  // namespace cotail::report
