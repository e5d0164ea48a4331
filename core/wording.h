// Counts, quotations and lists, as every part of Cotail words them. It is all inline, so that a
// library which does not link core can use it too.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace cotail {

// "2,024".
inline std::string Thousands(std::int64_t number) {
  std::string digits = std::to_string(number);
  const std::size_t first = number < 0 ? 1 : 0;
  for (std::size_t end = digits.size(); end > first + 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

// "1 row" and "2,024 rows", for a result.
inline std::string Count(std::int64_t number, std::string_view noun) {
  return Thousands(number) + " " + std::string(noun) + (number == 1 ? "" : "s");
}

// "2024 rows", for a message, where it may stand beside the number of a row or a line.
inline std::string PlainCount(std::int64_t number, std::string_view noun) {
  return Count(number, noun).replace(0, Thousands(number).size(), std::to_string(number));
}

// A time as a whole number of the largest unit that divides it, and that unit.
inline std::pair<std::int64_t, std::string_view> InWholeUnits(double seconds) {
  // Longer than any calendar, and within what a count can hold.
  constexpr double kMostSeconds = 1e15;
  const std::int64_t ms = std::llround(1000 * std::fmin(std::abs(seconds), kMostSeconds));
  if (ms % 86'400'000 == 0) return {ms / 86'400'000, "day"};
  if (ms % 3'600'000 == 0) return {ms / 3'600'000, "hour"};
  if (ms % 60'000 == 0) return {ms / 60'000, "minute"};
  if (ms % 1000 == 0) return {ms / 1000, "second"};
  return {ms, "millisecond"};
}

// "1 day" and "36 hours".
inline std::string DurationWords(double seconds) {
  const auto [count, unit] = InWholeUnits(seconds);
  return Count(count, unit);
}

// "1d" and "36h", as an option takes them.
inline std::string DurationValue(double seconds) {
  const auto [count, unit] = InWholeUnits(seconds);
  return std::to_string(count) + (unit == "millisecond" ? "ms" : std::string(1, unit[0]));
}

// At most `bytes` of UTF-8 text, cut between characters and then marked with "...".
inline std::string Shorten(std::string_view text, std::size_t bytes) {
  if (text.size() <= bytes) return std::string(text);
  while (bytes > 0 && (static_cast<unsigned char>(text[bytes]) & 0xC0U) == 0x80U) --bytes;
  return std::string(text.substr(0, bytes)) + "...";
}

// About a line: enough to know a name or a cell by.
inline constexpr std::size_t kMostQuotedBytes = 80;

// A user's text for a message: short, in double quotes, and with those, backslashes and control
// characters escaped.
inline std::string Quoted(std::string_view text) {
  constexpr std::string_view kEscaped = "\"\\\n\r\t";
  constexpr std::string_view kEscapes = "\"\\nrt";
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string quoted = "\"";
  for (const char c : Shorten(text, kMostQuotedBytes)) {
    const auto byte = static_cast<unsigned char>(c);
    if (const std::size_t at = kEscaped.find(c); at != std::string_view::npos) {
      quoted += {'\\', kEscapes[at]};
    } else if (byte < ' ' || byte == 0x7f) {
      quoted += {'\\', 'x', kHex[byte / 16], kHex[byte % 16]};
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

// "a, b and c", or "a, b and 7 more" where there are far more than `most`. `word` writes an item.
template <typename Items, typename Word = std::identity>
std::string Listed(const Items& items, std::size_t most, Word word = {},
                   std::string_view conjunction = "and") {
  const auto count = static_cast<std::size_t>(items.size());
  const std::string last = " " + std::string(conjunction) + " ";
  // "and 1 more" would take the room of the item that it hides.
  const std::size_t shown = count - 1 <= most ? count : std::min(count, most);
  std::string text;
  for (std::size_t n = 0; n < shown; ++n) {
    if (n > 0) text += n + 1 == count ? last : ", ";
    text += word(items[n]);
  }
  return shown < count ? text + last + Thousands(count - shown) + " more" : text;
}

}  // namespace cotail
