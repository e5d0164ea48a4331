#include "client/report/prose.h"

#include <fmt/core.h>

#include <cmath>

namespace cotail {

std::string Thousands(std::int64_t number) {
  std::string digits = std::to_string(number);
  const std::size_t first = number < 0 ? 1 : 0;
  for (std::size_t end = digits.size(); end > first + 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string Count(std::int64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", Thousands(number), noun, number == 1 ? "" : "s");
}

std::string Rounded(double number) {
  const bool is_long = std::abs(number) >= 1000 && std::abs(number) < 1e9;
  return is_long ? Thousands(std::llround(number)) : fmt::format("{:.4g}", number);
}

}  // namespace cotail
