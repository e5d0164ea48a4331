// The angles, laid out for the kernels.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "core/engine/kernel.h"
#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// The caller's matrix, not copied. A row's padding is the start of the next
// row, so only the last rows need a padded copy.
class ExactAngles {
 public:
  // `angles` must outlive this object.
  ExactAngles(const Matrix& angles, const Kernel<double>& kernel);

  const Kernel<double>& kernel() const { return kernel_; }
  std::size_t size() const { return angles_.rows(); }
  std::size_t columns() const { return angles_.columns(); }
  std::size_t width() const { return PaddedWidth<double>(columns()); }
  Tile<double> EmptyTile() const { return Tile<double>(angles_.values().size_bytes()); }
  const double* row(std::size_t i) const {
    return i < first_copied_ ? angles_.row(i).data() : &copied_[(i - first_copied_) * columns()];
  }

 private:
  const Matrix& angles_;
  const Kernel<double>& kernel_;
  std::size_t first_copied_;
  std::vector<double> copied_;
};

// A single-precision copy, aligned and padded with zeros.
class SingleAngles {
 public:
  // Throws unless each row is a non-negative unit vector.
  SingleAngles(const Matrix& angles, const Kernel<float>& kernel, const Control& control);
  // `count` of the rows of `all`, evenly spread.
  SingleAngles(const SingleAngles& all, std::size_t count);

  const Kernel<float>& kernel() const { return kernel_; }
  std::size_t size() const { return size_; }
  std::size_t width() const { return width_; }
  Tile<float> EmptyTile() const { return Tile<float>(sizeof(float) * size_ * width_); }
  const float* row(std::size_t i) const { return values_.get() + i * width_; }

 private:
  const Kernel<float>& kernel_;
  std::size_t size_;
  std::size_t width_;
  Buffer<float> values_;
};

}  // namespace cotail::core
