#include "server/jobs/cost.h"

#include <algorithm>
#include <cmath>

#include "cotail/core/chi.h"
#include "cotail/core/scorer.h"

namespace cotail::server {
namespace {

constexpr double kSecondsPerRankedCell = 2e-8;
constexpr double kSecondsPerDescent = 1e-5;
constexpr double kSecondsPerCentroidCell = 1e-9;  // In one descent.
constexpr double kDescentsPerReplicate = 30;

std::size_t MostExtremes(const JobShape& shape, const core::ExtremeOptions& options) {
  const auto share = static_cast<std::size_t>(std::ceil(options.fraction * shape.rows));
  return std::min(shape.rows, options.count.value_or(share));
}

double SecondsOfDescents(const JobShape& shape, std::size_t extremes, std::size_t k, double count) {
  return count * (kSecondsPerDescent + kSecondsPerCentroidCell * extremes * shape.columns * k);
}

}  // namespace

Cost Cost::Then(const Cost& next) const {
  return {std::max(bytes, next.bytes), seconds + next.seconds};
}

Cost Cost::Beside(const Cost& other) const {
  return {bytes + other.bytes, seconds + other.seconds};
}

Cost CostOfRanks(const JobShape& shape) {
  return {core::Standardized::PeakBytes(shape.rows, shape.columns, shape.threads),
          kSecondsPerRankedCell * shape.rows * shape.columns};
}

Cost CostOfCluster(const JobShape& shape, const core::ClusterOptions& options) {
  const std::size_t extremes = MostExtremes(shape, options.extreme);
  const core::SearchOptions& search = options.search;
  const std::size_t k = std::min(search.k, extremes);
  const std::size_t refine =
      search.refine.value_or(core::DefaultRefine(extremes, shape.columns, k));
  return {core::ClusterPeakBytes(shape.rows, extremes, shape.columns, search, shape.threads),
          SecondsOfDescents(shape, extremes, k, search.restarts + refine)};
}

Cost CostOfBootstrap(const JobShape& shape, const core::ClusterOptions& cluster,
                     const core::BootstrapOptions& options) {
  const std::size_t extremes = MostExtremes(shape, cluster.extreme);
  const double each = CostOfRanks(shape).seconds +
                      SecondsOfDescents(shape, extremes, cluster.search.k, kDescentsPerReplicate);
  return {core::BootstrapPeakBytes(shape.rows, extremes, shape.columns, cluster.search, options,
                                   shape.threads),
          each * options.replicates};
}

Cost CostOfSweep(const JobShape& shape, const core::SweepOptions& options) {
  Cost cost{core::SweepPeakBytes(shape.rows, MostExtremes(shape, options.extreme), shape.columns,
                                 options, shape.threads)};
  core::ClusterOptions point{.extreme = options.extreme, .search = options.search};
  for (point.search.k = options.min_k; point.search.k <= LargestSweptK(options); ++point.search.k) {
    cost.seconds +=
        CostOfCluster(shape, point).seconds * std::max<std::size_t>(options.methods.size(), 1);
  }
  return cost;
}

Cost CostOfChi(const JobShape& shape) {
  const double pairs = 0.5 * shape.columns * shape.columns;
  return {core::ChiPeakBytes(shape.rows, shape.columns), pairs * (1e-7 + 1e-11 * shape.rows)};
}

Cost CostOfDamex(const JobShape& shape, const core::DamexOptions& options) {
  const std::size_t extremes = MostExtremes(shape, options.extreme);
  const double shares = options.curve_shares.empty() ? 20 : options.curve_shares.size();
  return {core::DamexPeakBytes(shape.rows, extremes, shape.columns, shape.threads),
          2e-9 * shape.columns * (shape.rows + shares * extremes)};
}

Cost CostOfScorer(const JobShape& shape, std::size_t k) {
  return {core::Scorer::PeakBytes(shape.rows, shape.columns, k, shape.threads),
          CostOfRanks(shape).seconds};
}

std::size_t LargestSweptK(const core::SweepOptions& options) {
  return options.max_k.value_or(std::max<std::size_t>(options.min_k, 12));
}

}  // namespace cotail::server
