#pragma once

#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// Each row scaled to length 1. A row of zeros stays so.
inline Matrix UnitRows(Matrix matrix) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const double norm = EuclideanNorm(matrix.row(i));
    for (double& entry : matrix.row(i)) entry = norm > 0 ? entry / norm : 0;
  }
  return matrix;
}

}  // namespace cotail::core
