#include "core/groups/common_factor.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/parallel.h"

namespace cotail::core::grouping {
namespace {

// The columns come in a scrambled order, so the first few hundred are a fair sample.
constexpr Eigen::Index kMostPartners = 400;

float Quantile(std::vector<float>& values, double level) {
  if (values.empty()) return 0;
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(level * (values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

// Pairs with few rows in common are noisier than the standard error says.
bool IsWellMeasured(const Pairs& pairs, Eigen::Index k, Eigen::Index j, float typical) {
  return pairs.Weight(k, j) > typical / 2;
}

float PairQuantile(const Pairs& pairs, double level) {
  const Eigen::Index sample = std::min(pairs.size(), kMostPartners);
  const float typical = pairs.has_gaps() ? pairs.overlap.topLeftCorner(sample, sample).mean() : 1;
  std::vector<float> values;
  for (Eigen::Index j = 0; j < sample; ++j) {
    for (Eigen::Index k = 0; k < j; ++k) {
      if (IsWellMeasured(pairs, k, j, typical)) values.push_back(pairs.correlation(k, j));
    }
  }
  return Quantile(values, level);
}

// Least squares over column j's pairs that lie near or below the present fit.
float FitToFloor(const Pairs& pairs, const Eigen::VectorXf& common, Eigen::Index j, double error) {
  constexpr double kFloorErrors = 1.5;
  constexpr double kFloorShare = 0.15;
  constexpr double kLeastPairs = 0.15;
  const Eigen::Index sample = std::min(pairs.size(), kMostPartners);
  const auto excess = [&](Eigen::Index k) {
    return static_cast<float>(pairs.correlation(k, j) - (1 + kFloorShare) * common[j] * common[k]);
  };
  std::vector<float> excesses;
  for (Eigen::Index k = 0; k < sample; ++k) {
    if (pairs.Weight(k, j) > 0) excesses.push_back(excess(k));
  }
  const double limit = std::max<double>(kFloorErrors * error, Quantile(excesses, kLeastPairs));
  double pull = 0;
  double norm = 0;
  for (Eigen::Index k = 0; k < sample; ++k) {
    if (excess(k) > limit) continue;
    pull += pairs.Weight(k, j) * common[k] * pairs.correlation(k, j);
    norm += pairs.Weight(k, j) * common[k] * common[k];
  }
  return norm > 0 ? static_cast<float>(std::clamp(pull / norm, 0.0, 1.0)) : 0;
}

}  // namespace

bool IsNearlyEveryPairDependent(const Pairs& pairs, double error) {
  return PairQuantile(pairs, 0.1) > error;
}

Eigen::VectorXf FitCommonFactor(const Pairs& pairs, double error, const Control& control) {
  constexpr double kStartQuantile = 0.2;
  constexpr double kCommonPasses = 8;
  const double start = std::sqrt(std::max<double>(PairQuantile(pairs, kStartQuantile), error));
  Eigen::VectorXf common = Eigen::VectorXf::Constant(pairs.size(), static_cast<float>(start));
  Eigen::VectorXf fresh(pairs.size());
  for (int pass = 0; pass < kCommonPasses; ++pass) {
    control.ThrowIfCancelled();
    ParallelFor(Eigen::Index{0}, pairs.size(),
                [&](Eigen::Index j) { fresh[j] = FitToFloor(pairs, common, j, error); });
    // A full step would swing between too high and too low.
    common = (common + fresh) / 2;
  }
  return common;
}

}  // namespace cotail::core::grouping
