#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace cotail::core {

// Each is empty where it does not apply.
struct ErrorDetails {
  std::string reason;  // Such as MISSING_CELL, where an option gets past the error.
  std::string field;   // The option at fault.
  std::optional<std::size_t> row;
  std::string column;  // Its name or, without names, its position.
  std::string fault;   // The message without the row and column, and with the field marked.
};

// What every function of the library throws for input that it cannot use. The
// message names the option or cell, its value and the rule.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    kBadOption,  // Wrong whatever the table holds.
    kBadData,    // The table does not suit the options.
    kCancelled,  // Control::cancelled said so.
  };

  Error(Kind kind, const std::string& message, ErrorDetails details = {})
      : std::runtime_error(message), kind_(kind), details_(std::move(details)) {}

  Kind kind() const { return kind_; }
  const ErrorDetails& details() const { return details_; }

 private:
  Kind kind_;
  ErrorDetails details_;
};

}  // namespace cotail::core
