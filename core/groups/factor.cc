#include "core/groups/factor.h"

#include <algorithm>
#include <cmath>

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

}  // namespace cotail::core::grouping
