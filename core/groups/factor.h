// A group as the search holds it, and which groups lie inside which.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <optional>
#include <vector>

#include "core/groups/tuning.h"

namespace cotail::core::grouping {

// A group in the making. It adds the product of two members' strengths to their pair.
struct Factor {
  std::vector<Eigen::Index> members;  // Rising.
  std::vector<float> strengths;
  // The sum of the members' Evidence, at the last refit.
  double evidence = 0;

  std::size_t size() const { return members.size(); }
  // The mean strength, with each member counting by its square.
  double TypicalStrength() const;
  double SumOfSquares() const;
  // What the group adds to a pair, with each pair counting by that amount.
  double TypicalPair() const;
  Eigen::VectorXf Dense(Eigen::Index columns) const;
};

std::size_t SharedMembers(const Factor& a, const Factor& b);

// Whether `outer` is the larger, and holds nearly all of `inner`.
bool LiesInside(const Factor& inner, const Factor& outer, const Tuning& tuning);

struct NestedFactor {
  Factor factor;
  std::optional<std::size_t> parent;
};

// Each group is followed by its descendants, and the larger of two siblings comes first.
std::vector<NestedFactor> Nest(std::vector<Factor> groups, const Tuning& tuning);

}  // namespace cotail::core::grouping
