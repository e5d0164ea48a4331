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
#include "core/random.h"
#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// Each row scaled to length 1. A row of zeros stays so.
Matrix UnitRows(Matrix matrix);

// The caller's matrix, not copied. A row's padding is the start of the next
// row, so only the last rows need a padded copy.
class ExactAngles {
 public:
  // `angles` must outlive this object.
  ExactAngles(const Matrix& angles, const ExactKernel& kernel);

  const ExactKernel& kernel() const { return kernel_; }
  std::size_t size() const { return angles_.rows(); }
  std::size_t columns() const { return angles_.columns(); }
  std::size_t width() const { return PaddedWidth<double>(columns()); }
  Tile EmptyTile() const { return Tile(angles_.values().size_bytes()); }
  const double* row(std::size_t i) const {
    return i < first_copied_ ? angles_.row(i).data() : &copied_[(i - first_copied_) * columns()];
  }

 private:
  const Matrix& angles_;
  const ExactKernel& kernel_;
  std::size_t first_copied_;
  std::vector<double> copied_;
};

// A copy in 16 bits, aligned and padded with zeros.
class ShortAngles {
 public:
  // Throws unless each row is a non-negative unit vector.
  ShortAngles(const Matrix& angles, const SearchKernel& kernel, const Control& control);
  // `count` of the rows of `all`, evenly spread.
  ShortAngles(const ShortAngles& all, std::size_t count);

  const SearchKernel& kernel() const { return kernel_; }
  std::size_t size() const { return size_; }
  std::size_t columns() const { return columns_; }
  std::size_t width() const { return width_; }
  // The first rows of `numbers`, which ShortTile::kSlack more must follow.
  ShortTile TileOf(std::span<const std::uint32_t> numbers) const {
    return {values_.get(), width_, numbers.data(), std::min(kTileRows, numbers.size()),
            IsWorthFetchingAhead(sizeof(Short) * size_ * width_)};
  }
  const Short* row(std::size_t i) const { return values_.get() + i * width_; }

  // A descent's centroids are floats, each width() long.
  void CopyRow(std::size_t i, float* centroid) const;
  // k different rows, drawn at random.
  std::vector<float> Draw(std::size_t k, Random& random) const;
  std::vector<float> Pad(const Matrix& centroids) const;
  Matrix Unpad(std::span<const float> centroids) const;

 private:
  const SearchKernel& kernel_;
  std::size_t size_;
  std::size_t columns_;
  std::size_t width_;
  Buffer<Short> values_;
};

}  // namespace cotail::core
