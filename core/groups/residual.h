// What a set of groups leaves unexplained of the pairs, and one group's fit to that.
#pragma once

#include <Eigen/Core>
#include <span>
#include <utility>

#include "core/groups/evidence.h"
#include "core/groups/factor.h"
#include "core/tails/pairs.h"

namespace cotail::core::grouping {

class Residual {
 public:
  Residual(Pairs pairs, Noise noise, const Tuning& tuning);

  const Tuning& tuning() const { return tuning_; }
  const Pairs& pairs() const { return pairs_; }
  Pairs TakePairs() && { return std::move(pairs_); }
  Eigen::Index columns() const { return pairs_.size(); }
  // The standard error of a typical pair.
  double error() const { return error_; }
  // The change so far in half the sum of the pairs' squares, in those errors.
  double loss() const { return loss_; }

  // Gives `old` back to the pairs, and takes `fresh` out of them.
  void Replace(const Factor& old, const Factor& fresh);

  // Sets what stays fixed while groups come and go. No group may be taken out.
  void SetCommon(const Factor& common);
  // How much other groups explain of the members of `factor`, over what it does itself.
  double Cover(const Factor& factor, bool is_taken_out) const;
  // The members of which it explains more than their other groups do together.
  std::size_t MainMembers(const Factor& factor, bool is_taken_out) const;

  // One step towards the best fit of `factor`, with the other groups held. Empty if fewer than two
  // columns qualify as members. `is_taken_out` says whether Replace took it.
  Factor Refit(const Factor& factor, bool is_taken_out) const;

  // One factor for those pairs of `columns`, which rise, that do not stand out above it. Smaller
  // groups only add to a pair, and a factor fitted to all pairs would swallow the strongest of
  // them. It starts from equal strengths, so it leans towards no group that the pairs leave open.
  Factor FitBaseline(std::span<const Eigen::Index> columns, const Control& control) const;

  // For a correlation between two typical columns.
  double TypicalEvidence(double correlation) const;
  // For what is left of one pair.
  double PairEvidence(Eigen::Index k, Eigen::Index j) const;

 private:
  Tuning tuning_;
  Pairs pairs_;
  Noise noise_;
  double error_ = 1;
  double loss_ = 0;
  // The sum of each column's squared strengths in the groups.
  Eigen::ArrayXd grouped_;
  Factor common_;
  Eigen::ArrayXf common_squares_;
};

}  // namespace cotail::core::grouping
