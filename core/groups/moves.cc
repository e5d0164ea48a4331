#include "core/groups/moves.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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
  const Tuning& tuning = residual.tuning();
  Eigen::ArrayXf left = Unexplained(residual.pairs(), j);
  Eigen::Index closest = 0;
  const float most = left.maxCoeff(&closest);
  if (most <= 0 || residual.PairEvidence(closest, j) < tuning.seed_evidence) return {};
  left[j] = most;
  // About the largest of that many normal errors.
  const double chance =
      residual.error() * std::sqrt(2 * std::log(static_cast<double>(left.size())));
  const double least =
      std::clamp<double>(chance, tuning.seed_lowest_bar * most, tuning.seed_highest_bar * most);
  Factor seed;
  for (Eigen::Index k = 0; k < left.size(); ++k) {
    if (left[k] < least) continue;
    seed.members.push_back(k);
    seed.strengths.push_back(left[k] / std::sqrt(most));
  }
  return seed;
}

// By falling unexplained dependence. Cubes let a few close partners outweigh much noise.
std::vector<Eigen::Index> ByPromise(const Residual& residual, std::vector<Eigen::Index> columns) {
  std::vector<float> promise(residual.columns());
  ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t n) {
    promise[columns[n]] = Unexplained(residual.pairs(), columns[n]).cube().sum();
  });
  std::ranges::stable_sort(columns, std::greater(), [&](Eigen::Index j) { return promise[j]; });
  return columns;
}

}  // namespace

void ProposeGroups(const FactorModel& model, std::vector<Eigen::Index> columns,
                   const std::function<void(const Factor&)>& take) {
  std::vector<bool> reached(model.residual().columns());
  for (const Eigen::Index j : ByPromise(model.residual(), std::move(columns))) {
    if (reached[j]) continue;
    const Factor seed = Seed(model.residual(), j);
    const Factor grown = model.Grow(seed);
    // The seed's other columns would mostly grow the same.
    if (model.IsInHaste()) {
      for (const Eigen::Index k : seed.members) reached[k] = true;
    }
    for (const Eigen::Index k : grown.members) reached[k] = true;
    // No more groups than columns, which bounds the time and the memory.
    if (grown.size() > 0 && model.FreePlace() < reached.size()) take(grown);
  }
}

bool AddGroups(FactorModel& model) {
  std::vector<Eigen::Index> all(model.residual().columns());
  std::iota(all.begin(), all.end(), 0);
  bool added = false;
  ProposeGroups(model, std::move(all),
                [&](const Factor& grown) { added |= model.Try(model.FreePlace(), grown); });
  return added;
}

bool RemoveGroups(FactorModel& model) {
  const double least_cover = model.tuning().least_cover_to_remove;
  bool removed = false;
  for (std::size_t g = model.factors().size(); g-- > 0;) {
    const Factor& factor = model.factors()[g];
    if (factor.size() == 0 || model.residual().Cover(factor, true) < least_cover) continue;
    removed |= model.Try(g, {});
  }
  return removed;
}

}  // namespace cotail::core::grouping
