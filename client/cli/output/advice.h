#pragma once

// Puts the server's errors and warnings in the command's terms.

#include <string>

#include "absl/status/status.h"

namespace cotail::cli {

// A warning, with flags for the options that it marks.
std::string InFlagTerms(const std::string& warning);

// An error, worded from its details. `row` says where its row is, if not by its number.
absl::Status InFlagTerms(const absl::Status& status, const std::string& row = "");

}  // namespace cotail::cli
