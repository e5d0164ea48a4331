// What a set of groups leaves unexplained of the pairs, and one group's fit to that.
#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "core/groups/evidence.h"
#include "core/groups/pairs.h"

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
  Eigen::VectorXf Dense(Eigen::Index columns) const;
};

std::size_t SharedMembers(const Factor& a, const Factor& b);

class Residual {
 public:
  // `noise` must outlive this object.
  Residual(Pairs pairs, const Noise& noise);

  const Pairs& pairs() const { return pairs_; }
  Eigen::Index columns() const { return pairs_.size(); }
  // The standard error of a typical pair.
  double error() const { return error_; }
  // The change so far in half the sum of the pairs' squares, in those errors.
  double loss() const { return loss_; }

  // Gives `old` back to the pairs, and takes `fresh` out of them.
  void Replace(const Factor& old, const Factor& fresh);

  // One step towards the best fit of `factor`, with the other groups held. A column
  // is a member where its strength is significant, and `floor` times the typical one
  // or more. Empty if fewer than two are. `is_taken_out` says whether Replace took it.
  Factor Refit(const Factor& factor, bool is_taken_out, double floor) const;

  // For what is left of one pair.
  double PairEvidence(Eigen::Index k, Eigen::Index j) const;

 private:
  Pairs pairs_;
  const Noise& noise_;
  double error_;
  double loss_ = 0;
};

}  // namespace cotail::core::grouping
