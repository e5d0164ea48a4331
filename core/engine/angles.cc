#include "core/engine/angles.h"

#include <Eigen/Core>
#include <cmath>
#include <string>

#include "core/parallel.h"

namespace cotail::core {

ExactAngles::ExactAngles(const Matrix& angles, const Kernel<double>& kernel)
    : angles_(angles),
      kernel_(kernel),
      first_copied_(size() - std::min(size(), width() / columns() + 1)) {
  const auto last = angles.values().subspan(first_copied_ * columns());
  copied_.assign(last.begin(), last.end());
  copied_.resize(last.size() + width());
}

SingleAngles::SingleAngles(const Matrix& angles, const Kernel<float>& kernel,
                           const Control& control)
    : kernel_(kernel),
      size_(angles.rows()),
      width_(PaddedWidth<float>(angles.columns())),
      values_(AllocateBuffer<float>(size_ * width_)) {
  // Products of smaller entries would be subnormal, which is very slow.
  constexpr double kNegligible = 1e-9;
  const auto d = static_cast<Eigen::Index>(angles.columns());
  const auto copy = [&](const tbb::blocked_range<std::size_t>& range) {
    control.ThrowIfCancelled();
    for (std::size_t i = range.begin(); i < range.end(); ++i) {
      const Eigen::Map<const Eigen::ArrayXd> from(angles.row(i).data(), d);
      const double least = from.minCoeff();
      const bool unit = std::abs(from.square().sum() - 1) < 1e-6;  // False for NaN.
      if (least < 0 || !unit) {
        throw Error(Error::Kind::kBadData,
                    "angle " + std::to_string(i) + " is not a non-negative unit vector");
      }
      float* row = values_.get() + i * width_;
      Eigen::Map<Eigen::ArrayXf> to(row, d);
      to = from.cast<float>();
      if (least < kNegligible) to = (from < kNegligible).select(0.0F, to);
      std::fill(row + d, row + width_, 0.0F);
    }
  };
  ParallelFor(tbb::blocked_range<std::size_t>(0, size_, 2048), copy, tbb::simple_partitioner());
}

SingleAngles::SingleAngles(const SingleAngles& all, std::size_t count)
    : kernel_(all.kernel_),
      size_(count),
      width_(all.width_),
      values_(AllocateBuffer<float>(size_ * width_)) {
  for (std::size_t i = 0; i < count; ++i) {
    std::copy_n(all.row(i * all.size() / count), width_, &values_[i * width_]);
  }
}

}  // namespace cotail::core
