// What an error says beside its message.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/cord.h"

namespace cotail::api {

struct ErrorDetails {
  std::string reason;  // Such as MISSING_CELL: see v1::ErrorInfo.
  std::string field;   // Of the request.
  std::optional<std::int64_t> row;
  std::string column;
  std::string fault;  // The message without its place and advice, with options marked.
};

// The keys of a status's payloads.
inline constexpr char kRowKey[] = "cotail/row";
inline constexpr auto kTextKeys =
    std::to_array<std::pair<const char*, std::string ErrorDetails::*>>(
        {{"cotail/reason", &ErrorDetails::reason},
         {"cotail/field", &ErrorDetails::field},
         {"cotail/column", &ErrorDetails::column},
         {"cotail/fault", &ErrorDetails::fault}});

// Of any status. Without details of its own, its reason is its code's name.
inline ErrorDetails DetailsOf(const absl::Status& status) {
  ErrorDetails details{.reason = absl::StatusCodeToString(status.code())};
  for (const auto& [key, member] : kTextKeys) {
    if (const auto text = status.GetPayload(key)) details.*member = std::string(*text);
  }
  if (const auto row = status.GetPayload(kRowKey)) details.row = std::stoll(std::string(*row));
  return details;
}

// `status` with these details added, and with another message if one is given.
inline absl::Status WithDetails(const absl::Status& status, const ErrorDetails& details,
                                const std::optional<std::string>& message = std::nullopt) {
  absl::Status made(status.code(), message.value_or(std::string(status.message())));
  status.ForEachPayload([&](auto key, const absl::Cord& value) { made.SetPayload(key, value); });
  for (const auto& [key, member] : kTextKeys) {
    if (!(details.*member).empty()) made.SetPayload(key, absl::Cord(details.*member));
  }
  if (details.row) made.SetPayload(kRowKey, absl::Cord(std::to_string(*details.row)));
  return made;
}

}  // namespace cotail::api
