#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/analysis/sweep_steps.h"
#include "core/engine/angles.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// The pairs meet all profiles at once, in square tiles of this side, which stay in the cache.
constexpr Eigen::Index kPairTile = 64;

Eigen::Map<const Eigen::ArrayXd> AsArray(std::span<const double> values) {
  return {values.data(), std::ssize(values)};
}

// The sum of squares that the terms explain, from their inner products with each
// other (the lower triangle, overwritten by its Cholesky factor) and with the
// target. A term that the earlier ones already span is passed over.
double ExplainedSquares(Matrix& gram, std::vector<double> target, const Control& control) {
  double explained = 0;
  for (std::size_t a = 0; a < target.size(); ++a) {
    control.ThrowIfCancelled();
    const auto known = AsArray(gram.row(a).first(a));
    const double novelty = gram(a, a) - known.square().sum();
    const double scale = novelty > 1e-9 ? 1 / std::sqrt(novelty) : 0;
    for (std::size_t b = a + 1; b < target.size(); ++b) {
      gram(b, a) = scale * (gram(b, a) - (known * AsArray(gram.row(b).first(a))).sum());
    }
    target[a] = scale * (target[a] - (known * AsArray(std::span(target).first(a))).sum());
    explained += target[a] * target[a];
  }
  return explained;
}

}  // namespace

PairDependence::PairDependence(const Standardized& data, const Control& control)
    : rows_(static_cast<double>(data.rows())),
      exceedances_(data, kHighQuantile, TopTies::kByRank, control),
      pairs_(AllocateBuffer<float>(data.columns() * data.columns() / 2)),
      weights_(data.columns()) {
  Correlate(control);
  Weigh(control);
}

std::size_t PairDependence::PeakBytes(std::size_t rows, std::size_t columns, std::size_t k,
                                      std::size_t threads) {
  return Exceedances::Bytes(rows, columns) + columns * (2 * columns + 16 * k + 32) +
         k * (32 * k + 32 + columns) + threads * 24 * kPairTile * (kPairTile + 2 * k);
}

void PairDependence::Correlate(const Control& control) {
  const double least = 3 / std::sqrt(rows_);  // Three standard errors under independence.
  const auto fill = [&](std::size_t i, std::size_t first, std::span<const double> both) {
    const double p = exceedances_[i].count / rows_;
    for (std::size_t n = 0; n < both.size(); ++n) {
      const double q = exceedances_[first + n].count / rows_;
      const double spread = std::sqrt(p * (1 - p) * q * (1 - q));
      const double covariance = both[n] / rows_ - p * q;
      Pairs(i)[first + n] =
          spread > 0 && covariance > least * spread ? static_cast<float>(covariance / spread) : 0;
    }
  };
  exceedances_.CountPairs(fill, control);
}

void PairDependence::Weigh(const Control& control) {
  const std::size_t d = weights_.size();
  const auto for_each_pair = [&](auto visit) {
    for (std::size_t i = 0; i < d; ++i) {
      control.ThrowIfCancelled();
      for (std::size_t j = 0; j < i; ++j) visit(i, j, Pairs(i)[j]);
    }
  };
  // A column takes part only if one of its pairs stands out among all pairs.
  const double notable = std::sqrt(2 * std::log(10 * static_cast<double>(d * d)) / rows_);
  std::vector<std::uint8_t> takes_part(d);
  for_each_pair([&](std::size_t i, std::size_t j, float pair) {
    if (pair > notable) takes_part[i] = takes_part[j] = 1;
  });
  for_each_pair([&](std::size_t i, std::size_t j, float pair) {
    if (takes_part[i] == 0 || takes_part[j] == 0) return;
    weights_[i] += pair;
    weights_[j] += pair;
  });
  // The tenth keeps a column with next to no dependence from weighing much.
  for (double& weight : weights_) weight = std::sqrt(weight) / (weight + 0.1);
  for_each_pair([&](std::size_t i, std::size_t j, float& pair) {
    pair *= static_cast<float>(weights_[i] * weights_[j]);
    sum_of_squares_ += 2 * static_cast<double>(pair) * pair;
  });
}

// Two weighted unit vectors, or vectors of zeros, for each cluster.
Matrix PairDependence::Profiles(const Fit& fit, std::span<const std::size_t> rows,
                                const Control& control) const {
  const std::size_t k = fit.centroids.rows();
  std::vector<double> sizes(k);
  for (const std::uint32_t label : fit.labels) ++sizes[label];
  Matrix profiles(2 * k, weights_.size());
  ForEachIndex(weights_.size(), control, [&](std::size_t j) {
    std::vector<std::size_t> above(k);
    for (std::size_t e = 0; e < rows.size(); ++e) {
      above[fit.labels[e]] += exceedances_[j].Has(rows[e]) ? 1 : 0;
    }
    const double chance = exceedances_[j].count / rows_;
    for (std::size_t c = 0; c < k; ++c) {
      const double participation = static_cast<double>(above[c]) / sizes[c];
      profiles(2 * c, j) = weights_[j] * fit.centroids(c, j);
      profiles(2 * c + 1, j) = weights_[j] * std::max(participation - chance, 0.0);
    }
  });
  return UnitRows(std::move(profiles));
}

std::vector<double> PairDependence::Project(const Matrix& profiles, const Control& control) const {
  using Eigen::Index;
  const auto d = static_cast<Index>(profiles.columns());
  const Eigen::Map<const Eigen::MatrixXd> all(profiles.values().data(), d,
                                              static_cast<Index>(profiles.rows()));
  Eigen::MatrixXd sums(all.cols(), (d + kPairTile - 1) / kPairTile);  // For each band of columns.
  ParallelFor(Index{0}, sums.cols(), [&](Index band) {
    control.ThrowIfCancelled();
    const Index first = band * kPairTile;
    const Index count = std::min(kPairTile, d - first);
    Eigen::MatrixXd tile(kPairTile, count);
    Eigen::MatrixXd pulls = Eigen::MatrixXd::Zero(count, all.cols());
    for (Index other = 0; other <= first; other += kPairTile) {
      if (other == first) tile.setZero();
      for (Index n = 0; n < count; ++n) {
        const Index length = std::min(kPairTile, first + n - other);
        tile.col(n).head(length) =
            Eigen::Map<const Eigen::VectorXf>(Pairs(first + n).data() + other, length)
                .cast<double>();
      }
      const Index others = std::min(kPairTile, d - other);
      pulls.noalias() += tile.topRows(others).transpose() * all.middleRows(other, others);
    }
    sums.col(band) = 2 * pulls.cwiseProduct(all.middleRows(first, count)).colwise().sum();
  });
  const Eigen::VectorXd total = sums.rowwise().sum();
  return {total.begin(), total.end()};
}

double PairDependence::Explained(const Fit& fit, std::span<const std::size_t> rows,
                                 const Control& control) const {
  if (sum_of_squares_ == 0) return 0;
  const Matrix profiles = Profiles(fit, rows, control);
  Matrix gram(profiles.rows(), profiles.rows());
  ParallelFor(std::size_t{0}, profiles.rows(), [&](std::size_t a) {
    const auto profile = AsArray(profiles.row(a));
    for (std::size_t b = 0; b <= a; ++b) {
      control.ThrowIfCancelled();
      const auto product = profile * AsArray(profiles.row(b));
      gram(a, b) = product.sum() * product.sum() - product.square().sum();  // Less the diagonal.
    }
  });
  return std::min(ExplainedSquares(gram, Project(profiles, control), control) / sum_of_squares_,
                  1.0);
}

}  // namespace cotail::core
