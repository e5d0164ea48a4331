// The tail of one variable, the reach, carried beyond its largest value.
#pragma once

#include <cstddef>
#include <vector>

#include "cotail/core/probability.h"

namespace cotail::core {

// A reach is on the exponential scale: columns that rise and fall as one would give a reach above t
// in a share exp(-t) of the rows.
class ReachTail {
 public:
  // So many successive rows, `persistence`, are worth one. Up to `start`, ties hide the shape.
  ReachTail(std::vector<float> reach, double persistence, double start);

  // The share of rows above `level`. Its value never rises with the level.
  Ranged At(double level) const;
  // The count where that is large, and otherwise `estimate`, kept below any large count.
  Ranged CountOr(const Ranged& estimate, double level) const;

 private:
  // So many rows are above a level.
  struct Knot {
    double level = 0;
    double count = 0;
    double score = 0;  // The level on the normal scale.
  };
  // One way for the tail to go on from the first knot.
  struct Curve {
    double lasting = 0;  // The part that falls as a single column does.
    double speed = 0;    // How much faster the rest falls.
    bool is_normal = false;
    double weight = 0;
    double at_anchor = 0;
  };

  Knot KnotAt(double count) const;
  double Fading(const Curve& curve, const Knot& knot) const;
  double Height(const Curve& curve, const Knot& knot) const;
  double Variance(const Knot& knot) const;
  void Weigh(const std::vector<Knot>& knots);

  std::vector<float> falling_;
  double rows_;
  double persistence_;
  double common_;  // The count that needs no curve.
  Knot first_;
  double first_score_ = 0;  // Its share of the rows, on the normal scale.
  Knot anchor_;
  std::vector<Curve> curves_;
};

}  // namespace cotail::core
