#include <algorithm>
#include <utility>
#include <vector>

#include "core/parallel.h"
#include "core/regions/steps.h"

namespace cotail::core::zoning {
namespace {

// A correlation over this many rows is known within 0.1, and needs no help from other pairs.
constexpr double kTrustedRows = 100;

// What a column shares with three quarters of the anchors, such as a market or a wet year, tells
// nothing of borders. Squaring the rest lets near neighbours count for more than far ones.
Eigen::VectorXf Affinities(const Eigen::VectorXf& correlations) {
  std::vector<float> sorted(correlations.begin(), correlations.end());
  const auto quartile = sorted.begin() + (std::ssize(sorted) - 1) / 4;
  std::ranges::nth_element(sorted, quartile);
  return (correlations.array() - std::max(*quartile, 0.0F)).max(0).square();
}

// Each row is the one least like those before it. Where there are k clear groups, this takes one
// from each, whereas starts at random miss the small ones.
Matrix FarthestRows(const Matrix& profiles, std::size_t k, const Control& control) {
  const auto count = static_cast<Eigen::Index>(profiles.rows());
  const Eigen::Map<const Eigen::MatrixXd> columns(profiles.values().data(), count, count);
  Eigen::VectorXd nearest = Eigen::VectorXd::Zero(count);
  Matrix chosen(k, profiles.columns());
  for (std::size_t c = 0; c < k; ++c) {
    control.ThrowIfCancelled();
    Eigen::Index next = 0;
    nearest.minCoeff(&next);
    std::ranges::copy(profiles.row(next), chosen.row(c).begin());
    nearest = nearest.cwiseMax(columns.transpose() * columns.col(next));
  }
  return chosen;
}

}  // namespace

Anchors::Anchors(const TailList& columns, std::size_t rows, const Control& control)
    : rows_(rows), profiles_(columns.size(), columns.size(), control.scratch) {
  // Half as many rows as usual, so that a pair which counts in the table does so in its halves.
  const Pairs pairs = CorrelatePairs(columns, columns, rows, kFewestRows / 2, control);
  correlations_ = pairs.correlation;
  correlations_ = CorrelationsOf(pairs, control);
  // A 1 would say that a column is like no other, most of all where it is noisy.
  correlations_.diagonal() = pairs.correlation.colwise().maxCoeff();

  // An anchor with many like it counts for less, so that a crowd does not drown a small region.
  constexpr float kLeastTotal = 1e-6F;
  Eigen::VectorXf totals = Eigen::VectorXf::Constant(pairs.size(), kLeastTotal);
  for (const auto& column : correlations_.colwise()) totals += Affinities(column);
  weights_ = totals.cwiseSqrt().cwiseInverse();
  ForEachIndex(columns.size(), control, [&](std::size_t j) {
    Eigen::Map<Eigen::VectorXd>(profiles_.row(j).data(), pairs.size()) =
        ProfileOf(correlations_.col(static_cast<Eigen::Index>(j))).cast<double>().normalized();
  });
}

// Two gauges that never ran at the same time are not unrelated for that. Such a pair is taken to
// be as close as the weaker link of its best path through a third.
Eigen::MatrixXf Anchors::CorrelationsOf(const Pairs& pairs, const Control& control) const {
  Eigen::MatrixXf filled = pairs.correlation;
  if (!pairs.has_gaps()) return filled;
  const auto trusted = static_cast<float>(std::min(0.5, kTrustedRows / static_cast<double>(rows_)));
  ForEachIndex(filled.cols(), control, [&](std::size_t column) {
    const auto j = static_cast<Eigen::Index>(column);
    for (Eigen::Index a = 0; a < filled.rows(); ++a) {
      const float trust = pairs.overlap(a, j) / trusted;
      if (trust >= 1) continue;
      const float path = pairs.correlation.col(j).cwiseMin(correlations_.col(a)).maxCoeff();
      filled(a, j) = trust * filled(a, j) + (1 - trust) * path;
    }
  });
  return filled;
}

Eigen::VectorXf Anchors::ProfileOf(const Eigen::VectorXf& correlations) const {
  Eigen::VectorXf profile = Affinities(correlations).cwiseProduct(weights_);
  if (profile.squaredNorm() == 0) profile.setOnes();
  return profile.normalized();
}

Fit Anchors::Divide(std::size_t k, double effort, std::uint64_t seed,
                    const Control& control) const {
  k = CountDistinctAngles(profiles_, k);
  const double crowding = std::max(1.0, static_cast<double>(profiles_.rows()) / kFullEffortAnchors);
  const auto shakes =
      static_cast<std::size_t>(effort * static_cast<double>(k) / (crowding * crowding));
  const SearchOptions options{.k = k,
                              .method = Method::kKmeans,
                              .restarts = 1 + shakes / kShakesPerStart,
                              .refine = shakes,
                              .seed = seed};
  Fit searched = Search(profiles_, options, control);
  Fit spread = Descend(profiles_, FarthestRows(profiles_, k, control), options.method, control);
  return std::move(spread.cost < searched.cost ? spread : searched);
}

}  // namespace cotail::core::zoning
