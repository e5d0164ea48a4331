// Faces by thresholding alone, after DAMEX (Goix, Sabourin and Clemencon): the
// baseline that clustering is compared with.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/extremes.h"
#include "cotail/core/margins.h"

namespace cotail::core {

struct DamexOptions {
  // Applied to the max norm.
  ExtremeOptions extreme;
  // An extreme's face is its columns above this share of the threshold. Its
  // largest always counts, so that no face is empty at a share of 1.
  double share = 0.5;
  // At most 1000. Empty: 0.05 to 1 in steps of 0.05.
  std::vector<double> curve_shares;
};

void Validate(const DamexOptions& options);

struct DamexFace {
  std::vector<std::uint32_t> columns;  // Rising.
  std::size_t count = 0;
};

struct DamexPoint {
  double share = 0;
  std::size_t faces = 0;
  std::size_t single_row_faces = 0;
  std::size_t largest_count = 0;
};

struct Damex {
  // With curve_shares filled in.
  DamexOptions options;
  std::size_t extremes = 0;
  double threshold = 0;
  // By falling count, then by the norm of their largest extreme.
  std::vector<DamexFace> faces;
  // One for each of curve_shares.
  std::vector<DamexPoint> curve;
  // The table's own warnings first.
  std::vector<std::string> warnings;
  // Of the selection of extremes. Their messages are among the warnings.
  std::vector<Check> checks;
};

Damex RunDamex(const Standardized& data, const DamexOptions& options, const Control& control = {});

// An upper bound on what RunDamex allocates, where `extremes` of `rows` rows
// are selected.
std::size_t DamexPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                           std::size_t threads);

}  // namespace cotail::core
