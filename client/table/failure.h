// Failures and remarks. Inside this library a failure is thrown; its public functions return it.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "client/table/reader.h"
#include "core/wording.h"

namespace cotail::table {

struct Failure {
  absl::Status status;
  std::vector<Advice> advice;
};

// Throws INVALID_ARGUMENT.
template <typename... Values>
[[noreturn]] void Fail(fmt::format_string<const Values&...> format, const Values&... values) {
  throw Failure{absl::InvalidArgumentError(fmt::format(format, values...))};
}

template <typename... Values>
void Note(std::vector<Remark>& remarks, fmt::format_string<const Values&...> format,
          const Values&... values) {
  remarks.push_back({false, fmt::format(format, values...)});
}
template <typename... Values>
void Warn(std::vector<Remark>& remarks, fmt::format_string<const Values&...> format,
          const Values&... values) {
  remarks.push_back({true, fmt::format(format, values...)});
}

// These say only what was seen. Whichever of `advice` works is added: see adviser.h.
template <typename... Values>
[[noreturn]] void FailAdvising(std::vector<Advice> advice,
                               fmt::format_string<const Values&...> format,
                               const Values&... values) {
  throw Failure{absl::InvalidArgumentError(fmt::format(format, values...)), std::move(advice)};
}
template <typename... Values>
void WarnAdvising(std::vector<Remark>& remarks, std::vector<Advice> advice,
                  fmt::format_string<const Values&...> format, const Values&... values) {
  remarks.push_back({true, fmt::format(format, values...), std::move(advice)});
}

inline Advice EncodingAdvice() {
  return {"; name the file's encoding, as with {}", "--encoding", "windows-1252"};
}

// Runs `work`, which returns a status or a value with one.
template <typename Work>
auto CatchFailure(Work work) -> decltype(work()) {
  try {
    return work();
  } catch (const Failure& failure) {
    return failure.status;
  }
}

// With the name of its file in front.
inline Failure Named(const Failure& failure, const std::string& name) {
  const std::string message(failure.status.message());
  if (message.starts_with(name + ", ")) return failure;  // By the table that this one is made from.
  const bool placed = message.starts_with("line ") || message.starts_with("row ");
  const std::string named = message.starts_with("it ") ? name + message.substr(2)
                                                       : name + (placed ? ", " : ": ") + message;
  return {absl::Status(failure.status.code(), named), failure.advice};
}

// "a", "b" and 3 more.
inline std::string QuotedList(const std::vector<std::string>& texts) {
  constexpr std::size_t kMostShown = 6;
  return Listed(texts, kMostShown, Quoted);
}

}  // namespace cotail::table
