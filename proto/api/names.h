// The rule for the names of sessions, fits and tenants.
#pragma once

#include <algorithm>
#include <string_view>

#include "absl/strings/ascii.h"

namespace cotail::api {

inline constexpr char kNameRule[] =
    "letters, digits, '.', '_' and '-', starting with a letter or a digit";

inline bool IsName(std::string_view text) {
  const auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  return !text.empty() && absl::ascii_isalnum(text[0]) && std::ranges::all_of(text, is_allowed);
}

}  // namespace cotail::api
