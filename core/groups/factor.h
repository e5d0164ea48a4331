#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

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

}  // namespace cotail::core::grouping
