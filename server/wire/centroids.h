// The centroids that a Score call may bring.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/matrix.h"
#include "server/limits.h"

namespace cotail::server {

// A row's cosines then take 800 kB, which leaves its reply well under kMostReplyBytes.
inline constexpr std::size_t kMostGivenCentroids = 100'000;

// A row for each centroid, once `entries` is known to hold non-negative unit vectors of `columns`.
absl::StatusOr<core::Matrix> ReadCentroids(std::span<const double> entries,
                                           const std::vector<std::string>& columns,
                                           const Limits& limits);

}  // namespace cotail::server
