#include "core/message.h"

#include <array>
#include <charconv>
#include <cmath>

#include "cotail/core/error.h"

namespace cotail::core {

std::string NumberText(double value) {
  if (std::abs(value) < 1e15 && value == std::floor(value)) {
    return std::to_string(static_cast<long long>(value));
  }
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

std::string CountText(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

void RequireOption(bool holds, std::string_view field, double value, std::string_view rule) {
  if (holds) return;
  throw Error(Error::Kind::kBadOption, std::string(field) + " is " + NumberText(value) +
                                           ", but must be " + std::string(rule));
}

}  // namespace cotail::core
