#include "client/table/failure.h"

#include <fmt/core.h>

#include <algorithm>

namespace cotail::table {

Failure Named(const Failure& failure, const std::string& name) {
  const std::string message(failure.status.message());
  const bool placed = message.starts_with("line ") || message.starts_with("row ");
  const std::string named = message.starts_with("it ") ? name + message.substr(2)
                                                       : name + (placed ? ", " : ": ") + message;
  return {absl::Status(failure.status.code(), named)};
}

std::string Quoted(std::string_view text) {
  std::size_t end = std::min<std::size_t>(text.size(), 60);
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;
  return fmt::format("\"{}{}\"", text.substr(0, end), end < text.size() ? "..." : "");
}

std::string QuotedList(const std::vector<std::string>& texts) {
  constexpr std::size_t kMostShown = 6;
  std::string list;
  for (std::size_t n = 0; n < std::min(texts.size(), kMostShown); ++n) {
    list += (n == 0 ? "" : n + 1 == texts.size() ? " and " : ", ") + Quoted(texts[n]);
  }
  return texts.size() > kMostShown ? fmt::format("{} and {} more", list, texts.size() - kMostShown)
                                   : list;
}

std::string Counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace cotail::table
