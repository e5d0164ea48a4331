#include "server/wire/centroids.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cotail/core/margins.h"
#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

absl::StatusOr<core::Matrix> ReadCentroids(std::span<const double> entries,
                                           const std::vector<std::string>& columns,
                                           const Limits& limits) {
  // As in core. It admits centroids that were kept in single precision.
  constexpr double kNormTolerance = 1e-6;
  const std::size_t d = columns.size();
  if (entries.size() % d != 0) {
    return Invalid("the length of centroids", std::to_string(entries.size()),
                   fmt::format("a multiple of the fit's {} columns", d));
  }
  const std::size_t k = entries.size() / d;
  if (k > kMostGivenCentroids) {
    return Invalid("the number of centroids", std::to_string(k),
                   fmt::format("at most {}", kMostGivenCentroids));
  }
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kK, "the number of centroids", k, limits.k));
  core::Matrix centroids(k, d);
  std::ranges::copy(entries, centroids.values().begin());
  for (std::size_t c = 0; c < k; ++c) {
    for (std::size_t j = 0; j < d; ++j) {
      if (const double entry = centroids(c, j); !std::isfinite(entry) || entry < 0) {
        return Invalid(fmt::format("the entry of centroid {} for column {}", c, Quoted(columns[j])),
                       fmt::format("{}", entry), "from 0 to 1");
      }
    }
    const double norm = core::EuclideanNorm(centroids.row(c));
    if (std::abs(norm - 1) >= kNormTolerance) {
      return Invalid(fmt::format("the norm of centroid {}", c), fmt::format("{}", norm), "1");
    }
  }
  return centroids;
}

}  // namespace cotail::server
