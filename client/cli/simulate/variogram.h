#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cotail/core/matrix.h"

namespace cotail::cli {

// Reads a square of numbers, perhaps with names above it and beside it, as R and pandas write
// them. Sets `names` if there is a header.
absl::StatusOr<core::Matrix> ReadVariogram(const std::string& path,
                                           std::vector<std::string>* names);

}  // namespace cotail::cli
