#include "server/jobs/cost.h"

#include <algorithm>
#include <cmath>

namespace cotail::server {
namespace {

constexpr double kSecondsPerRankedCell = 2e-8;

}  // namespace

Cost Cost::Then(const Cost& next) const {
  return {std::max(bytes, next.bytes), seconds + next.seconds,
          std::max(scratch_bytes, next.scratch_bytes), std::max(kept_bytes, next.kept_bytes)};
}

Cost Cost::Beside(const Cost& other) const {
  return {bytes + other.bytes, seconds + other.seconds, scratch_bytes + other.scratch_bytes,
          kept_bytes + other.kept_bytes};
}

Cost CostOfRanks(const JobShape& shape, const core::PrepareOptions& options) {
  const int passes = 1 + (options.has_season() ? 1 : 0) + (options.has_window() ? 2 : 0) +
                     (options.detrend ? 4 : 0);
  return {core::Prepared::PeakBytes(shape.rows, shape.columns, options, shape.threads) +
              sizeof(double) * shape.rows,  // For the times.
          kSecondsPerRankedCell * shape.rows * shape.columns * passes,
          core::Prepared::ScratchBytes(shape.rows, shape.columns, options)};
}

std::size_t MostExtremes(const JobShape& shape, const core::ExtremeOptions& options) {
  const auto share = static_cast<std::size_t>(std::ceil(options.fraction * shape.rows));
  return std::max(shape.tied_extremes, std::min(shape.rows, options.count.value_or(share)));
}

}  // namespace cotail::server
