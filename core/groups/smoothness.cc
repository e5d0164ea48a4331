#include "core/groups/smoothness.h"

#include <algorithm>
#include <vector>

namespace cotail::core::grouping {
namespace {

// A fair sample, as the columns come in a scrambled order.
constexpr Eigen::Index kSampledColumns = 512;
// Over a group's typical strength: from the first a column is in its fringe, and from the second in
// its core. Below the first is noise.
constexpr double kFringeStrength = 0.2;
constexpr double kCoreStrength = 0.6;
// Real groups, overlapping ones too, have fringes of under a third of their cores, and patches of
// fields about as many as their cores.
constexpr double kSmoothFringe = 0.5;

// For each column, the outermost group in which it is strongest, or -1.
Eigen::ArrayXi OutermostHomes(std::span<const NestedFactor> groups, Eigen::Index columns) {
  Eigen::ArrayXi homes = Eigen::ArrayXi::Constant(columns, -1);
  Eigen::ArrayXf strongest = Eigen::ArrayXf::Zero(columns);
  for (int g = 0; g < std::ssize(groups); ++g) {
    if (groups[g].parent) continue;
    const Eigen::ArrayXf strengths = groups[g].factor.Dense(columns);
    homes = (strengths > strongest).select(g, homes);
    strongest = strongest.max(strengths);
  }
  return homes;
}

}  // namespace

// With 1 - correlation as the distance, most pairs of a smooth field are joined by a chain of steps
// that are all far shorter. Between groups, some step must cross a border.
bool IsChained(const Pairs& pairs) {
  // The time grows with the cube of this.
  constexpr Eigen::Index kChainedColumns = 256;
  // Overlapping groups stay above a half, and smooth fields without noise come to a tenth.
  constexpr float kShortStep = 1.0F / 3;
  const Eigen::Index d = std::min(pairs.size(), kChainedColumns);
  const Eigen::ArrayXXf direct = (1 - pairs.correlation.topLeftCorner(d, d).array()).max(0);
  Eigen::ArrayXXf longest_step = direct;
  for (Eigen::Index through = 0; through < d; ++through) {
    for (Eigen::Index j = 0; j < d; ++j) {
      longest_step.col(j) =
          longest_step.col(j).min(longest_step.col(through).max(longest_step(through, j)));
    }
  }
  Eigen::Index lead = 0;
  for (Eigen::Index j = 0; j < d; ++j) {
    for (Eigen::Index k = 0; k < j; ++k) {
      const bool is_chained =
          pairs.Weight(k, j) > 0 && longest_step(k, j) < kShortStep * direct(k, j);
      lead += is_chained ? 1 : -1;
    }
  }
  return lead > 0;
}

// In a field, most columns have a partner in another group that is half as close as their closest.
// That holds for overlapping groups too, but those end sharply, and patches fade out.
bool FadeOut(const Pairs& left, std::span<const NestedFactor> groups) {
  const Eigen::ArrayXi homes = OutermostHomes(groups, left.size());
  const Eigen::Index sampled = std::min(left.size(), kSampledColumns);
  // Where rows are missing, a pair leans on the fit.
  Eigen::MatrixXf pairs = left.correlation.leftCols(sampled);
  if (left.has_gaps()) pairs.array() *= left.overlap.leftCols(sampled).array();

  Eigen::Index fringe = 0;
  Eigen::Index core = 0;
  for (const auto& [group, parent] : groups) {
    if (parent) continue;
    const Eigen::VectorXf strengths = group.Dense(left.size());
    const double squares = group.SumOfSquares();
    const double typical = group.TypicalStrength();
    for (Eigen::Index j = 0; j < sampled; ++j) {
      // What it would have with no test of membership.
      const double pull = pairs.col(j)(group.members).dot(strengths(group.members));
      const double strength = strengths[j] + pull / (squares - strengths[j] * strengths[j]);
      if (strength > kFringeStrength * typical)
        ++(strength < kCoreStrength * typical ? fringe : core);
    }
  }

  for (const auto& [group, parent] : groups) {
    const Eigen::VectorXf strengths = group.Dense(left.size());
    for (const Eigen::Index j : group.members) {
      if (j < sampled) pairs.col(j) += strengths[j] * strengths;
    }
  }
  pairs.diagonal().setZero();
  Eigen::Index at_border = 0;
  for (Eigen::Index j = 0; j < sampled; ++j) {
    const float outside = (homes != homes[j]).select(pairs.col(j).array(), 0).maxCoeff();
    if (homes[j] >= 0 && 2 * outside > pairs.col(j).maxCoeff()) ++at_border;
  }
  return 2 * at_border > sampled && fringe > kSmoothFringe * core;
}

}  // namespace cotail::core::grouping
