#include "client/table/display.h"

#include <utf8proc.h>

#include "absl/strings/str_format.h"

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

}  // namespace cotail::table
