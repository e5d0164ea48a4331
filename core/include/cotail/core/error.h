#pragma once

#include <stdexcept>
#include <string>

namespace cotail::core {

// What every function of the library throws for input that it cannot use. The
// message names the option or cell, its value and the rule.
class Error : public std::runtime_error {
 public:
  enum class Kind {
    kBadOption,  // Wrong whatever the table holds.
    kBadData,    // The table does not suit the options.
    kCancelled,  // Control::cancelled said so.
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

}  // namespace cotail::core
