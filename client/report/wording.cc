#include "client/report/wording.h"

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
  return Listed(names, most, Name);
}

}  // namespace cotail::report
