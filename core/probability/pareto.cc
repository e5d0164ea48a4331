#include "core/probability/pareto.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace cotail::core {
namespace {

// The likelihood's sum depends on the slope alone, so the grid is of ln(1 + slope * largest
// excess). It reaches from a uniform law's shape, -1, to beyond 2, and steps over 0.
constexpr double kLeastBend = -8.025;
constexpr double kBendStep = 0.15;
constexpr int kBends = 190;
// A loose belief about the shape, which keeps a short record from absurd tails. It is firmer
// against light ones, since a tail that ends too soon calls a value impossible.
constexpr double kUsualShape = 0.1;
constexpr double kHeavySpread = 0.5;
constexpr double kLightSpread = 0.2;
// A real tail is only nearly of this family. With a value counting for so much less, the intervals
// hold for normal, lognormal and Student's laws too.
constexpr double kMisfit = 1.5;
// A law whose log-likelihood is this far below the best has no say in a 90% interval.
constexpr double kHopelessLaw = 7;
// The middles of eleven equally likely parts of a standard normal law.
constexpr std::array kNormalParts = {-1.69, -1.10, -0.75, -0.47, -0.23, 0.0,
                                     0.23,  0.47,  0.75,  1.10,  1.69};

}  // namespace

ParetoTail::ParetoTail(std::span<const double> top, double threshold, double anchor)
    : threshold_(threshold), anchor_(anchor - threshold) {
  const auto count = static_cast<double>(top.size());
  const double effective = count / kMisfit;
  std::vector<Law> best;  // For each slope, with the logarithm of its weight.
  for (int n = 0; n < kBends; ++n) {
    const double bend = kLeastBend + n * kBendStep;
    const double slope = std::expm1(bend) / (top.front() - threshold);
    double shape = 0;
    // Of the shape along the grid, so that no shapes weigh more for being dense.
    double stride = 0;
    for (const double value : top) {
      shape += std::log1p(slope * (value - threshold)) / count;
      stride += (value - threshold) / (1 + slope * (value - threshold));
    }
    const double unusual =
        (shape - kUsualShape) / (shape < kUsualShape ? kLightSpread : kHeavySpread);
    const double belief = bend + std::log(stride) - unusual * unusual / 2;
    best.push_back({slope, shape, 0, effective * (std::log(slope / shape) - shape) + belief});
  }
  const double most = std::ranges::max(best, {}, &Law::weight).weight;
  const auto above = std::ranges::count_if(top, [&](double value) { return value > anchor; });
  const double anchor_error = std::sqrt(1 / std::max(1.0, static_cast<double>(above)));
  for (const Law& law : best) {
    if (law.weight < most - kHopelessLaw) continue;
    for (const double scale : kNormalParts) {
      for (const double shift : kNormalParts) {
        laws_.push_back({law.slope, law.shape * std::exp(scale / std::sqrt(effective)),
                         shift * anchor_error, std::exp(law.weight - most)});
      }
    }
  }
}

template <typename Measure>
Ranged ParetoTail::Spread(const Measure& measure) const {
  std::vector<std::pair<double, double>> weighed;
  weighed.reserve(laws_.size());
  for (const Law& law : laws_) weighed.emplace_back(measure(law), law.weight);
  std::ranges::sort(weighed);
  double total = 0;
  for (auto& [value, weight] : weighed) weight = total += weight;
  const auto at = [&](double share) {
    return std::ranges::lower_bound(weighed, share * total, {}, &std::pair<double, double>::second)
        ->first;
  };
  return {at(0.5), at(0.05), at(0.95)};
}

Ranged ParetoTail::FallAt(double value) const {
  return Spread([&](const Law& law) {
    const double ratio = (1 + law.slope * (value - threshold_)) / (1 + law.slope * anchor_);
    return ratio > 0 ? law.shift + std::log(ratio) / law.shape
                     : std::numeric_limits<double>::infinity();
  });
}

Ranged ParetoTail::ValueAt(double fall) const {
  return Spread([&](const Law& law) {
    const double growth = std::expm1(law.shape * (fall - law.shift));
    return threshold_ + anchor_ + growth * (1 / law.slope + anchor_);
  });
}

}  // namespace cotail::core
