// Turns a centroid into the set of columns that it stands for.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace cotail::core {

struct FaceRule {
  enum class Kind {
    kAngle,  // The fewest largest entries whose face is within `value` of the centroid.
    kLevel,  // The entries above `value`.
    kShare,  // The columns whose participation is above `value`.
  };
  Kind kind = Kind::kAngle;
  double value = 0.2;
};

void Validate(const FaceRule& rule);

struct Face {
  // By falling centroid entry, the earlier column first on a tie.
  std::vector<std::size_t> columns;
  // Between the centroid and the face, as a share of a right angle.
  double angle = 0;
};

// `participation` is read by the share rule alone.
Face FindFace(std::span<const double> centroid, const FaceRule& rule,
              std::span<const double> participation = {});

}  // namespace cotail::core
