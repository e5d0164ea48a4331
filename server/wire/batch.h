// The numbers that a request brings: a batch of rows, or centroids to score against.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/matrix.h"
#include "server/limits.h"

namespace cotail::v1 {
class AppendObservationsRequest;
class Batch;
}  // namespace cotail::v1

namespace cotail::server {

// The cells of `batch`, where they lie, once it is known to hold whole rows of
// `columns` with no infinity and with fitting labels. Messages count its rows
// from `first_row`.
absl::StatusOr<std::span<const double>> ReadCells(const v1::Batch& batch,
                                                  const std::vector<std::string>& columns,
                                                  std::size_t first_row, const Limits& limits);

// The cells in a row of the batch, for a session that has grown from `least` columns to `most`.
// A feed that began before a column was added goes on with shorter rows. Taking those for longer
// ones would shift every cell, so a batch that could be either is refused.
absl::StatusOr<std::size_t> FindWidth(const v1::AppendObservationsRequest& request,
                                      std::size_t least, std::size_t most);

// A row's cosines then take 800 kB, which leaves its reply well under kMostReplyBytes.
inline constexpr std::size_t kMostGivenCentroids = 100'000;

// A row for each centroid, once `entries` is known to hold non-negative unit vectors of `columns`.
absl::StatusOr<core::Matrix> ReadCentroids(std::span<const double> entries,
                                           const std::vector<std::string>& columns,
                                           const Limits& limits);

}  // namespace cotail::server
