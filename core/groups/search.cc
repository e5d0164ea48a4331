#include "core/groups/search.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/groups/common_factor.h"
#include "core/groups/model.h"
#include "core/groups/moves.h"

namespace cotail::core::grouping {
namespace {

constexpr double kFloor = 0.15;
constexpr double kFloorUnderCommon = 0.3;
constexpr Eigen::Index kFewestForCommon = 6;
constexpr double kNearlyAll = 0.9;

std::vector<Factor> FitGroups(Residual& residual, double floor, const Control& control) {
  constexpr std::size_t kMostRounds = 12;
  FactorModel model(residual, floor, control);
  control.Report("groups", 0, kMostRounds);
  for (std::size_t round = 0; round < kMostRounds; ++round) {
    bool changed = AddGroups(model);
    model.Settle();
    changed |= RemoveGroups(model);
    if (!changed) break;
    control.Report("groups", round + 1, kMostRounds);
  }
  BalanceParents(model);
  control.Report("groups", kMostRounds, kMostRounds);
  std::vector<Factor> groups = model.factors();
  std::erase_if(groups, [](const Factor& group) { return group.size() == 0; });
  return groups;
}

Factor FactorOf(const Eigen::VectorXf& strengths) {
  Factor factor;
  for (Eigen::Index j = 0; j < strengths.size(); ++j) {
    if (strengths[j] <= 0) continue;
    factor.members.push_back(j);
    factor.strengths.push_back(strengths[j]);
  }
  return factor;
}

}  // namespace

Factors SearchFactors(Pairs pairs, const Noise& noise, const Control& control) {
  Residual residual(std::move(pairs), noise);
  const Eigen::Index d = residual.columns();
  const bool may_share = d >= kFewestForCommon;
  if (!may_share || !IsNearlyEveryPairDependent(residual.pairs(), residual.error())) {
    std::vector<Factor> groups = FitGroups(residual, kFloor, control);
    const auto covers = [&](const Factor& group) { return group.size() > kNearlyAll * d; };
    if (!may_share || std::ranges::none_of(groups, covers)) {
      return {std::move(groups), Eigen::VectorXf::Zero(d)};
    }
    for (const Factor& group : groups) residual.Replace(group, {});
  }
  Eigen::VectorXf common = FitCommonFactor(residual.pairs(), residual.error(), control);
  residual.Replace({}, FactorOf(common));
  return {FitGroups(residual, kFloorUnderCommon, control), std::move(common)};
}

}  // namespace cotail::core::grouping
