#include "core/simulation/husler_reiss.h"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/parallel.h"
#include "core/simulation/variates.h"

namespace cotail::core {
namespace {

inline double LeadingDot(const double* a, const double* b, std::size_t count) {
  using Vector = Eigen::Map<const Eigen::VectorXd>;
  const auto size = static_cast<Eigen::Index>(count);
  return Vector(a, size).dot(Vector(b, size));
}

// A column that earlier ones determine gets no noise of its own. What remains
// of its variance and covariances must then be rounding error.
Matrix FactorVariogram(const Matrix& variogram, const Control& control) {
  const std::size_t size = variogram.rows();
  const double scale = std::ranges::max(variogram.row(0));
  Matrix factor(size, size);
  for (std::size_t j = 1; j < size; ++j) {
    control.ThrowIfCancelled();
    const auto remainder = [&](std::size_t i) {
      return (variogram(0, i) + variogram(0, j) - variogram(i, j)) / 2 -
             LeadingDot(factor.row(i).data(), factor.row(j).data(), j - 1);
    };
    const double variance = remainder(j);
    for (std::size_t i = j; i < size; ++i) {
      if (variance > 1e-10 * scale) {
        factor(i, j - 1) = remainder(i) / std::sqrt(variance);
      } else if (!(std::abs(remainder(i)) <= 2e-5 * scale)) {
        throw Error(Error::Kind::kBadData,
                    "the variogram is not conditionally negative definite: no points have its "
                    "entries as their squared distances. If it was rounded, give more digits");
      }
    }
  }
  return factor;
}

}  // namespace

HuslerReissLaw::HuslerReissLaw(Matrix variogram, const Control& control)
    : variogram_(std::move(variogram)), factor_(FactorVariogram(variogram_, control)) {}

double HuslerReissLaw::Chi(std::size_t i, std::size_t j) const {
  return ChiOfGamma(variogram_(i, j));
}

inline double HuslerReissLaw::Gaussian(std::size_t i, const double* normals) const {
  return LeadingDot(factor_.row(i).data(), normals, i);
}

// For each column j in turn, visits the Poisson functions by their falling value
// at j, until one is new, which it is if it stays below the maximum at all
// earlier columns. Most are not, and are dropped at the first column that shows
// it, before the rest of the function is drawn. `row` holds logarithms meanwhile.
void HuslerReissLaw::Draw(Random& random, std::span<double> row, std::span<double> scratch) const {
  const Ziggurat& ziggurat = Ziggurat::Get();
  double* normals = scratch.data();
  std::ranges::fill(row, -std::numeric_limits<double>::infinity());
  for (std::size_t j = 0; j < row.size(); ++j) {
    const std::span<const double> gamma = variogram_.row(j);
    const double last_arrival = std::exp(-row[j]);
    for (double arrival = DrawExponential(random); arrival < last_arrival;) {
      for (std::size_t i = 0; i < j; ++i) normals[i] = ziggurat.Draw(random);
      const double shift = -std::log(arrival) - Gaussian(j, normals);
      const auto value = [&](std::size_t i) { return shift + Gaussian(i, normals) - gamma[i] / 2; };
      std::size_t below = 0;
      while (below < j && value(below) < row[below]) ++below;
      if (below == j) {
        for (std::size_t i = j; i + 1 < row.size(); ++i) normals[i] = ziggurat.Draw(random);
        for (std::size_t i = j; i < row.size(); ++i) row[i] = std::max(row[i], value(i));
        break;
      }
      arrival += DrawExponential(random);
    }
  }
  for (double& y : row) y = std::exp(y);
}

Matrix HuslerReissLaw::MeanAngles(std::size_t draws, std::uint64_t seed,
                                  const Control& control) const {
  constexpr std::size_t kDrawsAtOnce = 256;
  const std::size_t size = variogram_.rows();
  const auto length = static_cast<Eigen::Index>(size);
  Matrix means(size, size);
  Matrix gaussians(kDrawsAtOnce, size);
  for (std::size_t first = 0; first < draws; first += kDrawsAtOnce) {
    const std::size_t count = std::min(kDrawsAtOnce, draws - first);
    ForEachIndex(count, control, [&](std::size_t n) {
      Random random(seed, Stream::kSimulation, ~(first + n));  // Apart from those of rows.
      std::vector<double> normals(size);
      for (double& normal : normals) normal = Ziggurat::Get().Draw(random);
      for (std::size_t i = 0; i < size; ++i) gaussians(n, i) = Gaussian(i, normals.data());
    });
    ForEachIndex(size, control, [&](std::size_t j) {
      using Array = Eigen::Map<const Eigen::ArrayXd>;
      const Array gamma(variogram_.row(j).data(), length);
      Eigen::Map<Eigen::ArrayXd> mean(means.row(j).data(), length);
      Eigen::ArrayXd y(length);
      for (std::size_t n = 0; n < count; ++n) {
        y = Array(gaussians.row(n).data(), length) - gamma / 2;
        y = (y - y.maxCoeff()).max(-300).exp();
        mean += y * (1 / (y.matrix().norm() * static_cast<double>(draws)));
      }
    });
  }
  // Each pair was estimated twice.
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < i; ++j) means(i, j) = means(j, i) = (means(i, j) + means(j, i)) / 2;
  }
  return means;
}

}  // namespace cotail::core
