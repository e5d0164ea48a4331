#include "client/report/markup.h"

#include <utf8proc.h>

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "core/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

bool NeedsNoQuotes(char c) {
  return absl::ascii_isalnum(c) || std::string_view("_-./:,+=").find(c) != std::string_view::npos;
}

// Whether `word` is UTF-8 that a reader can see and a browser copies as it is.
bool IsVisible(const std::string& word) {
  const auto* bytes = reinterpret_cast<const utf8proc_uint8_t*>(word.data());
  for (std::size_t at = 0; at < word.size();) {
    utf8proc_int32_t point = 0;
    const utf8proc_ssize_t length = utf8proc_iterate(bytes + at, word.size() - at, &point);
    if (length < 0) return false;
    // The separators and the control, format and private characters end the enumeration.
    if (point != ' ' && utf8proc_category(point) >= UTF8PROC_CATEGORY_ZS) return false;
    at += length;
  }
  return true;
}

std::string QuoteWord(const std::string& word) {
  // zsh expands a leading "=".
  if (!word.empty() && word[0] != '=' && std::ranges::all_of(word, NeedsNoQuotes)) return word;
  if (IsVisible(word)) return "'" + absl::StrReplaceAll(word, {{"'", R"('\'')"}}) + "'";
  // With no quote left inside, this stays one word even in a shell that lacks $'...'.
  std::string quoted = "$'";
  for (const char c : word) {
    quoted += NeedsNoQuotes(c) ? std::string(1, c)
                               : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
  }
  return quoted + "'";
}

}  // namespace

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
  for (const std::string& argument : arguments) command += " " + QuoteWord(argument);
  return command;
}

}  // namespace cotail::report
