#include "core/groups/factor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cotail::core::grouping {
namespace {

Eigen::ArrayXd ArrayOf(const std::vector<float>& values) {
  return Eigen::Map<const Eigen::ArrayXf>(values.data(), std::ssize(values)).cast<double>();
}

}  // namespace

double Factor::TypicalStrength() const {
  return size() == 0 ? 0 : std::sqrt(ArrayOf(strengths).square().square().sum() / SumOfSquares());
}

double Factor::SumOfSquares() const { return ArrayOf(strengths).square().sum(); }

double Factor::TypicalPair() const {
  const Eigen::ArrayXd all = ArrayOf(strengths);
  const auto sum_of_pairs = [](const Eigen::ArrayXd& x) {
    return x.sum() * x.sum() - x.square().sum();
  };
  return sum_of_pairs(all.square()) / sum_of_pairs(all);
}

Eigen::VectorXf Factor::Dense(Eigen::Index columns) const {
  Eigen::VectorXf dense = Eigen::VectorXf::Zero(columns);
  for (std::size_t n = 0; n < size(); ++n) dense[members[n]] = strengths[n];
  return dense;
}

std::size_t SharedMembers(const Factor& a, const Factor& b) {
  if (a.size() > b.size()) return SharedMembers(b, a);
  return std::ranges::count_if(
      a.members, [&](Eigen::Index j) { return std::ranges::binary_search(b.members, j); });
}

bool LiesInside(const Factor& inner, const Factor& outer, const Tuning& tuning) {
  if (inner.size() > outer.size()) return false;
  const std::size_t shared = SharedMembers(inner, outer);
  return shared >= (1 - tuning.subgroup_outside) * inner.size() ||
         (shared + 1 == inner.size() && outer.size() >= tuning.subgroup_size_ratio * inner.size());
}

std::vector<NestedFactor> Nest(std::vector<Factor> groups, const Tuning& tuning) {
  std::ranges::stable_sort(groups, std::greater(), [](const Factor& group) {
    return std::pair(group.size(), group.TypicalStrength());
  });
  const std::size_t root = groups.size();
  std::vector<std::vector<std::size_t>> children(root + 1);
  for (std::size_t g = 0; g < root; ++g) {
    std::size_t parent = root;
    std::size_t most = 0;
    for (std::size_t other = 0; other < g; ++other) {
      if (!LiesInside(groups[g], groups[other], tuning)) continue;
      const std::size_t shared = SharedMembers(groups[g], groups[other]);
      if (shared >= most) parent = other;
      most = std::max(most, shared);
    }
    children[parent].push_back(g);
  }

  std::vector<NestedFactor> nested;
  const auto visit = [&](const auto& self, std::size_t g, std::optional<std::size_t> at) -> void {
    for (const std::size_t child : children[g]) {
      nested.push_back({std::move(groups[child]), at});
      self(self, child, nested.size() - 1);
    }
  };
  visit(visit, root, std::nullopt);
  return nested;
}

}  // namespace cotail::core::grouping
