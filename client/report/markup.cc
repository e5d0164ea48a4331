#include "client/report/markup.h"

#include "client/table/display.h"
#include "core/wording.h"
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

std::string Sentence(std::string_view text) {
  const std::size_t start = text.find("`cotail ");
  const std::size_t end = start == text.npos ? start : text.find('`', start + 1);
  if (end == text.npos) return EscapeHtml(text);
  return EscapeHtml(text.substr(0, start)) + "<code>" +
         EscapeHtml(text.substr(start + 1, end - start - 1)) + "</code>" +
         Sentence(text.substr(end + 1));
}

std::string Name(std::string_view text) { return "<bdi>" + EscapeHtml(text) + "</bdi>"; }

std::string NameList(const std::vector<std::string>& names, std::size_t most) {
  return Listed(names, most, Name);
}

std::string ShellCommand(const std::vector<std::string>& arguments) {
  std::string command = "cotail";
  for (const std::string& argument : arguments) command += " " + table::ShellWord(argument);
  return command;
}

}  // namespace cotail::report
