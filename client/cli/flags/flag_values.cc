#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "client/cli/flags/flags.h"
#include "proto/api/options.h"

namespace cotail::cli {
namespace {

absl::Status CheckBounds(double value, const Bounds& bounds) {
  const auto rule = api::BrokenBound(bounds.rules, value);
  return rule ? absl::InvalidArgumentError("must be " + *rule) : absl::OkStatus();
}

}  // namespace

template <typename T>
absl::Status ParseValue(const std::string& text, const Bounds& bounds, T* value) {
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

template absl::Status ParseValue(const std::string&, const Bounds&, int*);
template absl::Status ParseValue(const std::string&, const Bounds&, std::int64_t*);
template absl::Status ParseValue(const std::string&, const Bounds&, std::uint64_t*);
template absl::Status ParseValue(const std::string&, const Bounds&, double*);

Bounds AtLeast(double limit) {
  Bounds bounds;
  bounds.rules.set_at_least(limit);
  return bounds;
}

Bounds Above(double limit) {
  Bounds bounds;
  bounds.rules.set_above(limit);
  return bounds;
}

absl::Status ParseValue(const std::string& text, const Bounds& /*bounds*/, std::string* value) {
  // An empty value is usually a shell variable that was never set.
  if (text.empty()) return absl::InvalidArgumentError("must have a value");
  *value = text;
  return absl::OkStatus();
}

absl::Status ParseValue(const std::string& text, const Bounds& bounds, absl::Duration* value) {
  *value = absl::ZeroDuration();
  std::size_t begin = 0;
  do {  // One number with its unit, since Abseil knows no days.
    const std::size_t end =
        text.find_first_of("0123456789.", text.find_first_not_of("0123456789.", begin));
    std::string part = text.substr(begin, end - begin);
    const bool in_days = part.ends_with('d');
    if (in_days) part.back() = 'h';
    absl::Duration length;
    if (part.find_first_of("0123456789.") != 0 || !absl::ParseDuration(part, &length)) {
      return absl::InvalidArgumentError("must be a time such as 90m, 12h or 30d");
    }
    *value += in_days ? 24 * length : length;
    begin = end;
  } while (begin != std::string::npos);
  return CheckBounds(absl::ToDoubleSeconds(*value), bounds);
}

}  // namespace cotail::cli
