// What all of some columns share.
#include <algorithm>
#include <cmath>
#include <vector>

#include "core/groups/residual.h"
#include "core/parallel.h"

namespace cotail::core::grouping {
namespace {

// A column's pairs with the sample.
struct Partners {
  std::vector<std::size_t> places;
  std::vector<float> correlations;
};

// Pairs with under half the rows of the column's mean are too noisy to show a baseline.
Partners FindPartners(const Pairs& pairs, std::span<const Eigen::Index> sample, Eigen::Index j) {
  float total = 0;
  for (const Eigen::Index k : sample) total += pairs.Weight(k, j);
  Partners partners;
  for (std::size_t n = 0; n < sample.size(); ++n) {
    if (2 * pairs.Weight(sample[n], j) * static_cast<float>(sample.size()) <= total) continue;
    partners.places.push_back(n);
    partners.correlations.push_back(pairs.correlation(sample[n], j));
  }
  return partners;
}

float Quantile(std::vector<float> values, double level) {
  if (values.empty()) return 0;
  const auto at = values.begin() + static_cast<std::ptrdiff_t>(level * (values.size() - 1));
  std::ranges::nth_element(values, at);
  return *at;
}

// Least squares over a column's pairs that lie near or below the present fit.
float FitColumn(const Partners& partners, const std::vector<float>& strengths, float own,
                double error, const Tuning& tuning) {
  std::vector<float> excesses = partners.correlations;
  for (std::size_t n = 0; n < excesses.size(); ++n) {
    excesses[n] -=
        static_cast<float>(1 + tuning.baseline_tolerance) * own * strengths[partners.places[n]];
  }
  double limit = tuning.baseline_errors * error;
  const auto near = std::ranges::count_if(excesses, [&](float excess) { return excess <= limit; });
  if (near <= tuning.baseline_least_pairs * excesses.size()) {
    limit = std::max<double>(limit, Quantile(excesses, tuning.baseline_least_pairs));
  }
  double pull = 0;
  double norm = 0;
  for (std::size_t n = 0; n < excesses.size(); ++n) {
    const double other = excesses[n] <= limit ? strengths[partners.places[n]] : 0;
    pull += other * partners.correlations[n];
    norm += other * other;
  }
  return norm > 0 ? static_cast<float>(std::clamp(pull / norm, 0.0, 1.0)) : 0;
}

}  // namespace

Factor Residual::FitBaseline(std::span<const Eigen::Index> columns, const Control& control) const {
  const std::size_t sampled =
      std::min(columns.size(), static_cast<std::size_t>(tuning_.baseline_partners));
  std::vector<Partners> partners(columns.size());
  ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t n) {
    partners[n] = FindPartners(pairs_, columns.first(sampled), columns[n]);
  });
  std::vector<float> sample;
  for (std::size_t n = 0; n < sampled; ++n) {
    sample.insert(sample.end(), partners[n].correlations.begin(), partners[n].correlations.end());
  }
  const double start = std::max<double>(Quantile(sample, tuning_.baseline_start_quantile), error_);

  std::vector<float> strengths(columns.size(), static_cast<float>(std::sqrt(start)));
  for (int pass = 0; pass < tuning_.baseline_passes; ++pass) {
    control.ThrowIfCancelled();
    const std::vector<float> old = strengths;
    ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t n) {
      // All move at once, so a full step would swing.
      strengths[n] = (old[n] + FitColumn(partners[n], old, old[n], error_, tuning_)) / 2;
    });
  }
  return {.members = {columns.begin(), columns.end()}, .strengths = std::move(strengths)};
}

}  // namespace cotail::core::grouping
