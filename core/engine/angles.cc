#include "core/engine/angles.h"

#include <Eigen/Core>
#include <cmath>
#include <string>

#include "core/parallel.h"
#include "cotail/core/margins.h"

namespace cotail::core {

Matrix UnitRows(Matrix matrix) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const double norm = EuclideanNorm(matrix.row(i));
    for (double& entry : matrix.row(i)) entry = norm > 0 ? entry / norm : 0;
  }
  return matrix;
}

ExactAngles::ExactAngles(const Matrix& angles, const ExactKernel& kernel)
    : angles_(angles),
      kernel_(kernel),
      first_copied_(size() - std::min(size(), width() / columns() + 1)) {
  const auto last = angles.values().subspan(first_copied_ * columns());
  copied_.assign(last.begin(), last.end());
  copied_.resize(last.size() + width());
}

ShortAngles::ShortAngles(const Matrix& angles, const SearchKernel& kernel, const Control& control)
    : kernel_(kernel),
      size_(angles.rows()),
      columns_(angles.columns()),
      width_(PaddedWidth<Short>(angles.columns())),
      values_(AllocateBuffer<Short>(size_ * width_)) {
  const auto d = static_cast<Eigen::Index>(angles.columns());
  const auto copy = [&](const tbb::blocked_range<std::size_t>& range) {
    control.ThrowIfCancelled();
    Eigen::ArrayXf padded = Eigen::ArrayXf::Zero(static_cast<Eigen::Index>(width_));
    for (std::size_t i = range.begin(); i < range.end(); ++i) {
      const Eigen::Map<const Eigen::ArrayXd> from(angles.row(i).data(), d);
      const bool unit = std::abs(from.square().sum() - 1) < 1e-6;  // False for NaN.
      if (from.minCoeff() < 0 || !unit) {
        throw Error(Error::Kind::kBadData,
                    "direction " + std::to_string(i) + " is not a non-negative unit vector");
      }
      padded.head(d) = from.cast<float>();
      kernel.Round(padded.data(), width_, values_.get() + i * width_);
    }
  };
  ParallelFor(tbb::blocked_range<std::size_t>(0, size_, 2048), copy, tbb::simple_partitioner());
}

ShortAngles::ShortAngles(const ShortAngles& all, std::size_t count)
    : kernel_(all.kernel_),
      size_(count),
      columns_(all.columns_),
      width_(all.width_),
      values_(AllocateBuffer<Short>(size_ * width_)) {
  for (std::size_t i = 0; i < count; ++i) {
    std::copy_n(all.row(i * all.size() / count), width_, &values_[i * width_]);
  }
}

void ShortAngles::CopyRow(std::size_t i, float* centroid) const {
  std::fill_n(centroid, width_, 0.0F);
  const Addition<Short, float> copy{row(i), centroid, 1};
  kernel_.Add(&copy, 1, columns_);
}

std::vector<float> ShortAngles::Draw(std::size_t k, Random& random) const {
  std::vector<std::size_t> drawn;
  std::vector<float> centroids(k * width_);
  while (drawn.size() < k) {
    const std::size_t i = random.Below(size_);
    if (std::ranges::count(drawn, i) > 0) continue;
    CopyRow(i, &centroids[drawn.size() * width_]);
    drawn.push_back(i);
  }
  return centroids;
}

std::vector<float> ShortAngles::Pad(const Matrix& centroids) const {
  std::vector<float> padded(centroids.rows() * width_);
  for (std::size_t c = 0; c < centroids.rows(); ++c)
    std::ranges::copy(centroids.row(c), &padded[c * width_]);
  return padded;
}

Matrix ShortAngles::Unpad(std::span<const float> centroids) const {
  Matrix plain(centroids.size() / width_, columns_);
  for (std::size_t c = 0; c < plain.rows(); ++c)
    std::copy_n(&centroids[c * width_], columns_, plain.row(c).begin());
  return plain;
}

}  // namespace cotail::core
