#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "server/limits.h"

namespace cotail::v1 {
class Batch;
}

namespace cotail::server {

// The cells of `batch`, where they lie, once it is known to hold whole rows of
// `columns` with no infinity and with fitting labels. Messages count its rows
// from `first_row`.
absl::StatusOr<std::span<const double>> ReadCells(const v1::Batch& batch,
                                                  const std::vector<std::string>& columns,
                                                  std::size_t first_row, const Limits& limits);

}  // namespace cotail::server
