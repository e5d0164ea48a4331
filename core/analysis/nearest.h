// Assigns angles to given centroids with the arithmetic that finishes a fit, so
// that a fit's own angles get its labels and cosines to the last bit.
#pragma once

#include <cstddef>
#include <vector>

#include "core/buffer.h"
#include "core/engine/kernel.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

class CentroidSet {
 public:
  explicit CentroidSet(const Matrix& centroids);

  // The length of the rows that Assign reads: the columns, then finite padding.
  std::size_t width() const { return width_; }
  std::size_t bytes() const { return sizeof(double) * k_ * width_; }

  // For `count` rows that are `stride` apart, from 1 to kTileRows of them.
  void Assign(const double* rows, std::size_t count, std::size_t stride,
              Nearest<double>& nearest) const;

 private:
  const ExactKernel& kernel_;
  std::size_t k_;
  std::size_t width_;
  Buffer<double> padded_;
};

}  // namespace cotail::core
