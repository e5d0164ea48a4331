// The fits that answer an event, and all others whose levels are in the same proportion.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/probability/counts.h"
#include "core/probability/event_rows.h"
#include "core/probability/joint.h"

namespace cotail::core {

// An event's levels in the order of its EventRows: first the given ones.
struct OrderedEvent {
  std::vector<TailLevel> levels;
  std::size_t given = 0;
  std::size_t at_least = 0;

  std::vector<double> Tails() const;
  // The highest level, on the exponential scale, and what brings each column's to that.
  double Top() const;
  std::vector<float> Scales() const;
};

class Ray;

// One for all columns and, if they split, one for each set.
class Rays {
 public:
  Rays(const EventRows& table, std::span<const TailFacts* const> columns, const OrderedEvent& event,
       const Control& control);

  bool Serves(const OrderedEvent& event) const;
  // For 0, and from `at_least` up.
  Counts Estimate(const OrderedEvent& event) const;
  // The episodes that start in a row.
  Ranged RateOf(const Counts& counts) const;
  // For each row. The event happens where it is above Top().
  std::span<const float> reach() const;

 private:
  std::size_t at_least_;
  std::vector<float> scales_;
  double unseen_;
  std::vector<std::shared_ptr<const Ray>> rays_;
};

}  // namespace cotail::core
