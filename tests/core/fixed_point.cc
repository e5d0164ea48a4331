#include "tests/core/fixed_point.h"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numeric>

namespace cotail::core {
namespace {

double PlainDot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> Decompose(const Matrix& angles, const Fit& fit,
                                                         std::size_t c) {
  const std::size_t d = angles.columns();
  std::vector<double> sigma(d * d);
  for (std::size_t i = 0; i < angles.rows(); ++i) {
    if (fit.labels[i] != c) continue;
    const double* row = angles.row(i).data();
    for (std::size_t n = 0; n < d * d; ++n) sigma[n] += row[n / d] * row[n % d];
  }
  const Eigen::MatrixXd matrix = Eigen::Map<Eigen::MatrixXd>(sigma.data(), d, d);
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(matrix);
}

// How far the centroid is from the update, or from the top eigenspace.
double UpdateError(const Matrix& angles, const Fit& fit, std::size_t c, Method method) {
  const auto centroid = fit.centroids.row(c);
  const std::size_t d = centroid.size();
  double squares = 0;
  if (method == Method::kKpc) {
    const auto solver = Decompose(angles, fit, c);
    for (std::size_t e = 0; e < d; ++e) {
      if (solver.eigenvalues()[e] > solver.eigenvalues()[d - 1] * (1 - 1e-10)) continue;
      squares += std::pow(PlainDot(centroid, {solver.eigenvectors().data() + e * d, d}), 2);
    }
    return std::sqrt(squares);
  }
  std::vector<double> sum(d);
  for (std::size_t i = 0; i < angles.rows(); ++i) {
    for (std::size_t j = 0; j < d && fit.labels[i] == c; ++j) sum[j] += angles(i, j);
  }
  const double norm = std::sqrt(PlainDot(sum, sum));
  for (std::size_t j = 0; j < d; ++j) squares += std::pow(sum[j] / norm - centroid[j], 2);
  return std::sqrt(squares);
}

}  // namespace

std::vector<double> ClusterEigenvalues(const Matrix& angles, const Fit& fit, std::size_t c) {
  const auto solver = Decompose(angles, fit, c);
  const std::span<const double> rising(solver.eigenvalues().data(), angles.columns());
  return {rising.rbegin(), rising.rend()};
}

std::string FixedPointFault(const Matrix& angles, const Fit& fit, Method method) {
  double cosines = 0;
  double rewards = 0;
  for (std::size_t i = 0; i < angles.rows(); ++i) {
    const double own = PlainDot(angles.row(i), fit.centroids.row(fit.labels[i]));
    if (!(std::abs(own - fit.cosines[i]) < 1e-13)) return "wrong cosine " + std::to_string(i);
    for (std::size_t c = 0; c < fit.centroids.rows(); ++c) {
      const double dot = PlainDot(angles.row(i), fit.centroids.row(c));
      if (dot > own + 1e-14) return "a nearer centroid for " + std::to_string(i);
      if (own == 0 && c < fit.labels[i])
        return "a tie not given to the first: " + std::to_string(i);
    }
    cosines += own;
    rewards += method == Method::kKpc ? own * own : own;
  }
  for (std::size_t c = 0; c < fit.centroids.rows(); ++c) {
    const auto centroid = fit.centroids.row(c);
    if (std::count(fit.labels.begin(), fit.labels.end(), c) == 0) return "an empty cluster";
    if (*std::min_element(centroid.begin(), centroid.end()) < 0) return "a negative entry";
    if (!(std::abs(PlainDot(centroid, centroid) - 1) < 1e-12)) return "not a unit vector";
    if (!(UpdateError(angles, fit, c, method) < 1e-8)) return "not the update " + std::to_string(c);
  }
  const auto count = static_cast<double>(angles.rows());
  if (!(std::abs(cosines / count - fit.mean_cosine) < 1e-12)) return "wrong mean cosine";
  return std::abs(1 - rewards / count - fit.cost) < 1e-12 ? "" : "wrong cost";
}

}  // namespace cotail::core
