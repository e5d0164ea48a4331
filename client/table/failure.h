// Inside this library a failure is thrown; its public functions return it.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"

namespace cotail::table {

struct Failure {
  absl::Status status;
};

// Throws INVALID_ARGUMENT.
[[noreturn]] void Fail(const std::string& message);

// Runs `work`, which returns a status or a value with one.
template <typename Work>
auto Guard(Work work) -> decltype(work()) {
  try {
    return work();
  } catch (const Failure& failure) {
    return failure.status;
  }
}

// For messages: `text` in quotes, cut short if it is long.
std::string Quoted(std::string_view text);
// "a", "b" and 3 more.
std::string QuotedList(const std::vector<std::string>& texts);

}  // namespace cotail::table
