#include "core/groups/search.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/groups/families.h"
#include "core/groups/floor.h"
#include "core/groups/model.h"
#include "core/groups/moves.h"

namespace cotail::core::grouping {
namespace {

// The weakest member, against its group's typical one. The common factor is never
// exact, and what it misses must not pass for membership.
constexpr double kFloor = 0.08;
constexpr double kFloorUnderCommon = 0.3;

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
  RebuildFamilies(model);
  RemoveChanceParents(model);
  control.Report("groups", kMostRounds, kMostRounds);
  std::vector<Factor> groups = model.factors();
  std::erase_if(groups, [](const Factor& group) { return group.size() == 0; });
  return groups;
}

// The share of the columns that have next to no part in `floor`.
double ShareOutside(const Factor& floor) {
  const double least = kFloorUnderCommon * floor.TypicalStrength();
  const auto outside =
      std::ranges::count_if(floor.strengths, [&](float each) { return each <= least; });
  return static_cast<double>(outside) / static_cast<double>(floor.size());
}

// Whether the floor of all pairs is beyond chance, and nearly every column has a part in it.
bool MayBeCommon(const Factor& floor, double error) {
  // Fewer columns cannot show several groups and a background too.
  constexpr std::size_t kFewestColumns = 6;
  // What leaves out a fifth of the columns is a group.
  constexpr double kMostOutside = 0.15;
  constexpr double kCommonErrors = 1.5;
  return floor.size() >= kFewestColumns && ShareOutside(floor) < kMostOutside &&
         floor.TypicalPair() > kCommonErrors * error;
}

// A common factor is the background of the groups. One with little in front of it is
// a group itself if some columns stand outside it, or if it is as tight as groups are.
bool IsBackground(const Factor& floor, const std::vector<Factor>& groups) {
  constexpr double kStrayColumns = 0.03;
  constexpr double kLittle = 0.3;
  constexpr double kTight = 0.4;
  if (ShareOutside(floor) <= kStrayColumns) return !groups.empty() || floor.TypicalPair() < kTight;
  double in_front = 0;
  for (const Factor& group : groups) in_front += group.SumOfSquares();
  return in_front > kLittle * floor.SumOfSquares();
}

}  // namespace

Factors SearchFactors(Pairs pairs, const Noise& noise, const Control& control) {
  Residual residual(std::move(pairs), noise);
  const Eigen::Index d = residual.columns();
  std::vector<Eigen::Index> all(d);
  std::iota(all.begin(), all.end(), 0);
  const Factor floor = FitFloor(residual, all, control);
  if (MayBeCommon(floor, residual.error())) {
    residual.SetCommon(floor);
    std::vector<Factor> groups = FitGroups(residual, kFloorUnderCommon, control);
    if (IsBackground(floor, groups)) return {std::move(groups), floor.Dense(d)};
    for (const Factor& group : groups) residual.Replace(group, {});
    residual.SetCommon({});
  }
  return {FitGroups(residual, kFloor, control), Eigen::VectorXf::Zero(d)};
}

}  // namespace cotail::core::grouping
