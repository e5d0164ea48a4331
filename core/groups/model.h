// A set of groups, kept in step with what they leave unexplained.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "core/groups/residual.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

class FactorModel {
 public:
  // Takes a group to the given place, where there may be none yet. Empty: removes it.
  using Change = std::pair<std::size_t, Factor>;

  // `residual` and `control` must outlive this object.
  FactorModel(Residual& residual, const Control& control)
      : residual_(residual), control_(control) {}

  const Tuning& tuning() const { return residual_.tuning(); }
  const Residual& residual() const { return residual_; }
  const Control& control() const { return control_; }
  // A group keeps its place, so some are empty.
  const std::vector<Factor>& factors() const { return factors_; }

  // Whether the search of a wide table has used up Tuning::unhurried_pairs.
  bool IsInHaste() const {
    return residual_.columns() > tuning().unhurried_columns &&
           refitted_pairs_ > tuning().unhurried_pairs;
  }

  // `seed` fitted to what is left, with no other group moving. Empty if it is not promising.
  Factor Grow(Factor seed) const;
  // Puts `factor` at `place` and refits the groups near it. Undoes it all unless that pays.
  bool Try(std::size_t place, const Factor& factor);
  // Makes the changes, and refits nothing.
  void Apply(const std::vector<Change>& changes);
  // Refits every group, and removes those that chance could explain.
  void Settle();
  // The same for the groups at `places`.
  void Settle(const std::vector<std::size_t>& places);
  // The first place with no group.
  std::size_t FreePlace() const;

  // What a group costs, on the scale of Residual::loss.
  double Price(const Factor& factor) const;
  // The loss and all prices, which the search lowers.
  double Cost() const;

 private:
  void Set(std::size_t g, Factor factor);
  // Whether it lies over stronger groups, and adds under `bar` times what such a group must.
  bool IsWeakOverlay(const Factor& factor, bool is_taken_out, double bar) const;
  // The group's evidence over what is needed.
  double Support(const Factor& factor) const;

  Residual& residual_;
  const Control& control_;
  std::vector<Factor> factors_;
  // Members times columns: over all refits in Settle, and over the groups of the tries undone.
  std::size_t refitted_pairs_ = 0;
  std::size_t wasted_pairs_ = 0;
};

}  // namespace cotail::core::grouping
