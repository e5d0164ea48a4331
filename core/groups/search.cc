#include "core/groups/search.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/groups/model.h"
#include "core/groups/moves.h"

namespace cotail::core::grouping {
namespace {

std::vector<Factor> FitGroups(Residual& residual, const Control& control) {
  const auto rounds = static_cast<std::size_t>(residual.tuning().most_rounds);
  FactorModel model(residual, control);
  control.Report("groups", 0, rounds);
  for (std::size_t round = 0; round < rounds; ++round) {
    bool changed = AddGroups(model);
    model.Settle();
    changed |= RemoveGroups(model);
    if (!changed) break;
    control.Report("groups", round + 1, rounds);
  }
  RefitParents(model);
  RemoveChanceParents(model);
  control.Report("groups", rounds, rounds);
  std::vector<Factor> groups = model.factors();
  std::erase_if(groups, [](const Factor& group) { return group.size() == 0; });
  return groups;
}

// The share of the columns that have next to no part in `baseline`.
double ShareOutside(const Factor& baseline, const Tuning& tuning) {
  const double least = tuning.weakest_member_under_common * baseline.TypicalStrength();
  const auto outside =
      std::ranges::count_if(baseline.strengths, [&](float each) { return each <= least; });
  return static_cast<double>(outside) / static_cast<double>(baseline.size());
}

// Whether the baseline of all pairs is beyond chance, and nearly every column has a part in it.
bool MayBeCommon(const Factor& baseline, double error, const Tuning& tuning) {
  return baseline.size() >= tuning.common_fewest_columns &&
         ShareOutside(baseline, tuning) < tuning.common_most_outside &&
         baseline.TypicalPair() > tuning.common_errors * error;
}

// A common factor is the background of the groups. One with little in front of it is
// a group itself if some columns stand outside it, or if it is as tight as groups are.
bool IsBackground(const Factor& baseline, const std::vector<Factor>& groups, const Tuning& tuning) {
  if (ShareOutside(baseline, tuning) <= tuning.common_strays)
    return !groups.empty() || baseline.TypicalPair() < tuning.common_most_correlation;
  double in_front = 0;
  for (const Factor& group : groups) in_front += group.SumOfSquares();
  return in_front > tuning.common_least_grouped * baseline.SumOfSquares();
}

}  // namespace

Factors SearchFactors(Pairs pairs, const Noise& noise, const Tuning& tuning,
                      const Control& control) {
  Residual residual(std::move(pairs), noise, tuning);
  const Eigen::Index d = residual.columns();
  std::vector<Eigen::Index> all(d);
  std::iota(all.begin(), all.end(), 0);
  const Factor baseline = residual.FitBaseline(all, control);
  if (MayBeCommon(baseline, residual.error(), tuning)) {
    residual.SetCommon(baseline);
    std::vector<Factor> groups = FitGroups(residual, control);
    if (IsBackground(baseline, groups, tuning)) {
      return {std::move(groups), baseline.Dense(d), std::move(residual).TakePairs()};
    }
    for (const Factor& group : groups) residual.Replace(group, {});
    residual.SetCommon({});
  }
  std::vector<Factor> groups = FitGroups(residual, control);
  return {std::move(groups), Eigen::VectorXf::Zero(d), std::move(residual).TakePairs()};
}

}  // namespace cotail::core::grouping
