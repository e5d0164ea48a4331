#pragma once

// Puts the server's messages, which speak of the API, in the command's terms.

#include <string>

#include "absl/status/status.h"

namespace cotail::cli {

// Names flags for fields, and adds the flag that gets past the trouble.
std::string InFlagTerms(std::string message);

// The same code with another message.
absl::Status Reworded(const absl::Status& status, const std::string& message);

}  // namespace cotail::cli
