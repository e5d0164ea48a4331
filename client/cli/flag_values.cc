#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "client/cli/flags.h"

namespace cotail::cli {
namespace {

absl::Status CheckBounds(double value, const Bounds& bounds) {
  const bool high_enough = bounds.low_is_open ? value > bounds.low : value >= bounds.low;
  const bool low_enough = bounds.high_is_open ? value < bounds.high : value <= bounds.high;
  if (high_enough && low_enough) return absl::OkStatus();
  std::vector<std::string> rules;
  if (std::isfinite(bounds.low)) {
    rules.push_back(fmt::format("{} {}", bounds.low_is_open ? "above" : "at least", bounds.low));
  }
  if (std::isfinite(bounds.high)) {
    rules.push_back(fmt::format("{} {}", bounds.high_is_open ? "below" : "at most", bounds.high));
  }
  return absl::InvalidArgumentError(fmt::format("must be {}", fmt::join(rules, " and ")));
}

template <typename T>
absl::Status ParseNumber(const std::string& text, const Bounds& bounds, T* value) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, *value);
  if (error == std::errc::result_out_of_range) {
    return absl::InvalidArgumentError(
        std::is_integral_v<T> && !text.starts_with('-')
            ? fmt::format("must be at most {}", std::numeric_limits<T>::max())
            : "must be of a more modest size");
  }
  if (error != std::errc() || stop != end || !std::isfinite(static_cast<double>(*value))) {
    return absl::InvalidArgumentError(std::is_unsigned_v<T>   ? "must be a whole number from 0"
                                      : std::is_integral_v<T> ? "must be a whole number"
                                                              : "must be a number");
  }
  return CheckBounds(static_cast<double>(*value), bounds);
}

}  // namespace

absl::Status ParseValue(const std::string& text, const Bounds& /*bounds*/, std::string* value) {
  // An empty value is usually a shell variable that was never set.
  if (text.empty()) return absl::InvalidArgumentError("must have a value");
  *value = text;
  return absl::OkStatus();
}

absl::Status ParseValue(const std::string& text, const Bounds& bounds, int* value) {
  return ParseNumber(text, bounds, value);
}

absl::Status ParseValue(const std::string& text, const Bounds& bounds, std::int64_t* value) {
  return ParseNumber(text, bounds, value);
}

absl::Status ParseValue(const std::string& text, const Bounds& bounds, std::uint64_t* value) {
  return ParseNumber(text, bounds, value);
}

absl::Status ParseValue(const std::string& text, const Bounds& bounds, double* value) {
  return ParseNumber(text, bounds, value);
}

}  // namespace cotail::cli
