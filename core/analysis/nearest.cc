#include "core/analysis/nearest.h"

#include <algorithm>

namespace cotail::core {

CentroidSet::CentroidSet(const Matrix& centroids)
    : kernel_(SimdExactKernel()),
      k_(centroids.rows()),
      width_(PaddedWidth<double>(centroids.columns())),
      padded_(AllocateBuffer<double>(k_ * width_)) {
  std::fill_n(padded_.get(), k_ * width_, 0.0);
  for (std::size_t c = 0; c < k_; ++c) std::ranges::copy(centroids.row(c), &padded_[c * width_]);
}

void CentroidSet::Assign(const double* rows, std::size_t count, std::size_t stride,
                         Nearest<double>& nearest) const {
  Tile tile(sizeof(double) * count * stride);
  tile.Fill(0, count, [&](std::size_t t) { return rows + t * stride; });
  kernel_.FindNearest(tile, padded_.get(), k_, width_, nearest);
  for (std::size_t t = 0; t < count; ++t) {
    nearest.first_dot[t] = std::min(nearest.first_dot[t], 1.0);
  }
}

}  // namespace cotail::core
