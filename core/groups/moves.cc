#include "core/groups/moves.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/groups/nesting.h"
#include "core/parallel.h"

namespace cotail::core::grouping {
namespace {

// Column j's unexplained correlations, shrunk where few rows measure them.
Eigen::ArrayXf Unexplained(const Pairs& pairs, Eigen::Index j) {
  Eigen::ArrayXf left = pairs.correlation.col(j).array().max(0);
  if (pairs.has_gaps()) left *= pairs.overlap.col(j).array().sqrt();
  return left;
}

// Column j with its closest partners. Empty if even the closest is well within chance.
Factor Seed(const Residual& residual, Eigen::Index j) {
  constexpr double kSeedEvidence = 3;
  Eigen::ArrayXf left = Unexplained(residual.pairs(), j);
  Eigen::Index closest = 0;
  const float most = left.maxCoeff(&closest);
  if (most <= 0 || residual.PairEvidence(closest, j) < kSeedEvidence) return {};
  left[j] = most;
  // Half of the closest, and in a wide table more than the many pairs that chance lifts.
  const double chance = residual.error() * std::sqrt(2 * std::log(static_cast<double>(left.size())));
  const double least = std::clamp<double>(chance, most / 2, 0.8 * most);
  Factor seed;
  for (Eigen::Index k = 0; k < left.size(); ++k) {
    if (left[k] < least) continue;
    seed.members.push_back(k);
    seed.strengths.push_back(left[k] / std::sqrt(most));
  }
  return seed;
}

}  // namespace

bool AddGroups(FactorModel& model) {
  const Residual& residual = model.residual();
  const Eigen::Index d = residual.columns();
  std::vector<float> promise(d);
  ParallelFor(Eigen::Index{0}, d,
              [&](Eigen::Index j) { promise[j] = Unexplained(residual.pairs(), j).cube().sum(); });
  std::vector<Eigen::Index> order(d);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Eigen::Index j) { return promise[j]; });

  bool added = false;
  std::vector<bool> tried(d);
  for (const Eigen::Index j : order) {
    if (tried[j]) continue;
    const Factor grown = model.Grow(Seed(residual, j));
    if (grown.size() == 0) continue;
    for (const Eigen::Index k : grown.members) tried[k] = true;
    const auto place = static_cast<std::size_t>(
        std::ranges::find(model.factors(), 0U, &Factor::size) - model.factors().begin());
    if (place < static_cast<std::size_t>(d)) added |= model.Try({{place, grown}});
  }
  return added;
}

bool RemoveGroups(FactorModel& model) {
  bool removed = false;
  for (std::size_t g = model.factors().size(); g-- > 0;) {
    const Factor& factor = model.factors()[g];
    const bool has_neighbour = std::ranges::any_of(model.factors(), [&](const Factor& other) {
      return &other != &factor && SharedMembers(factor, other) > 0;
    });
    if (has_neighbour) removed |= model.Try({{g, {}}});
  }
  return removed;
}

bool BalanceParents(FactorModel&) { return false; }

}  // namespace cotail::core::grouping
