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
  // The fit takes at most that `share` of the rows.
  ReachTail(ScratchVector<float> reach, double persistence, double start, double share);

  // The share of rows above `level`. Its value never rises with the level.
  Ranged At(double level) const;
  // The count where that is large, and otherwise `estimate`, kept below any large count.
  Ranged CountOr(const Ranged& estimate, double level) const;

 private:
  // So many rows are above a level.
  struct Knot {
    double level = 0;
    double count = 0;
    // The level, and the share of the rows, on the normal scale.
    double score = 0;
    double count_score = 0;
  };
  // One way for the tail to go on from a knot.
  struct Curve {
    std::size_t first = 0;
    double lasting = 0;  // The part that falls as a single column does.
    double speed = 0;    // How much faster the rest falls.
    bool is_normal = false;
    double weight = 0;
    double rows = 0;  // At its first knot, so that it passes through the anchor.
  };

  double CountAbove(double level) const;
  Knot KnotAt(double count) const;
  double Height(const Curve& curve, const Knot& knot) const;
  double Variance(const Knot& knot) const;
  void AddCurves(std::size_t first, double log_weight);
  double Fit(std::size_t k, double passing) const;

  ScratchVector<float> falling_;
  double rows_;
  double persistence_;
  double common_;            // The count that needs no curve.
  std::vector<Knot> knots_;  // Each has half the rows of the one before.
  Knot anchor_;              // Where the curves take over from the count.
  ScratchVector<Curve> curves_;
};

}  // namespace cotail::core
