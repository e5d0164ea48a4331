#include "client/table/display.h"

#include <utf8proc.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace cotail::table {
namespace {

struct Character {
  // Negative for an invalid byte.
  utf8proc_int32_t code = -1;
  std::string_view bytes;
};

Character TakeCharacter(std::string_view& text) {
  Character character;
  const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                       static_cast<utf8proc_ssize_t>(text.size()), &character.code);
  if (length <= 0) character.code = -1;
  character.bytes = text.substr(0, length > 0 ? length : 1);
  text.remove_prefix(character.bytes.size());
  return character;
}

bool ReordersOrBreaksLine(utf8proc_int32_t code) {
  return (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
}

bool NeedsNoQuotes(char c) {
  return absl::ascii_isalnum(c) || std::string_view("_-./:,+=").find(c) != std::string_view::npos;
}

// Whether `word` is UTF-8 that a reader can see and a browser copies as it is.
bool IsVisible(std::string_view word) {
  while (!word.empty()) {
    const utf8proc_int32_t code = TakeCharacter(word).code;
    // The separators and the control, format and private characters end the enumeration.
    if (code < 0 || (code != ' ' && utf8proc_category(code) >= UTF8PROC_CATEGORY_ZS)) return false;
  }
  return true;
}

}  // namespace

std::size_t DisplayWidth(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character character = TakeCharacter(text);
    width += character.code < 0 ? 1 : utf8proc_charwidth(character.code);
  }
  return width;
}

std::string Printable(std::string_view text) {
  std::string shown;
  shown.reserve(text.size());
  while (!text.empty()) {
    const auto [code, bytes] = TakeCharacter(text);
    if (code == '\n' || code == '\r' || code == '\t') {
      shown += code == '\n' ? "\\n" : code == '\r' ? "\\r" : "\\t";
    } else if (code < 0x20 || code == 0x7f) {
      absl::StrAppendFormat(&shown, "\\x%02x", static_cast<unsigned char>(bytes[0]));
    } else if ((code >= 0x80 && code < 0xa0) || ReordersOrBreaksLine(code)) {
      absl::StrAppendFormat(&shown, "\\u%04x", code);
    } else {
      shown += bytes;
    }
  }
  return shown;
}

std::string ShellWord(const std::string& word) {
  // zsh expands a leading "=".
  if (!word.empty() && word[0] != '=' && std::ranges::all_of(word, NeedsNoQuotes)) return word;
  if (IsVisible(word)) return "'" + absl::StrReplaceAll(word, {{"'", R"('\'')"}}) + "'";
  // With no quote left inside, this stays one word even in a shell that lacks $'...'.
  std::string quoted = "$'";
  for (const char c : word) {
    quoted += NeedsNoQuotes(c) ? std::string(1, c)
                               : absl::StrFormat("\\%03o", static_cast<unsigned char>(c));
  }
  return quoted + "'";
}

}  // namespace cotail::table
