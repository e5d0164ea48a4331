#include "core/probability/reach_tail.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "core/probability/counts.h"

namespace cotail::core {
namespace {

// The curves are fitted to this share of the rows. The body tells much about how dependence fades.
constexpr double kFittedShare = 0.4;
// No curve is right to the last row, so no step between knots counts for more rows than this.
constexpr double kMostRowsOfStep = 300;
// A count of 100 is good to a tenth, and no curve does better. A short table settles for less.
constexpr double kCommonCount = 100;
constexpr double kCommonShare = 1.0 / 6;
// Ranks fix each column's own count, which takes this much of the variance from tied-up columns.
constexpr double kFixedByRanks = 0.5;
// The standard error that the choice of curves adds, for each factor of e beyond the anchor. It is
// the least at which the interval covers each of many laws seven times in ten.
constexpr double kDrift = 0.05;

// Before any rows are seen, the tail fades altogether with this weight, as an exponential or a
// normal one. Otherwise a part lasts. Above 1, dependence grows at first, as under a common shock.
constexpr double kWeightOfFading = 0.3;
constexpr double kWeightOfGrowing = 0.1;
constexpr std::array kLastingParts = {0.01, 0.02, 0.04, 0.08, 0.15, 0.25,
                                      0.4,  0.55, 0.7,  0.85, 1.0};
constexpr std::array kGrowingParts = {1.15, 1.35, 1.7, 2.3};
// A speed is 1 plus a number in this range. Where nothing lasts, rows fix it closely.
constexpr double kLeastGain = 0.015;
constexpr double kMostGain = 8;
constexpr int kSpeeds = 32;
constexpr int kSpeedsOfFading = 160;

double NormalTail(double score) { return std::erfc(score / std::numbers::sqrt2) / 2; }

// The score whose NormalTail is exp(-level). Newton's steps fall to it from above.
double NormalScore(double level) {
  level = std::clamp(level, 1e-9, -std::log(kLeastProbability));
  double score = std::sqrt(2 * level);
  for (double step = 1; step > 1e-9; score -= step) {
    const double tail = NormalTail(score);
    const double density = std::exp(-score * score / 2) / std::sqrt(2 * std::numbers::pi);
    step = -(std::log(tail) + level) * tail / density;
  }
  return score;
}

// The mean between two quantiles of values with weights that sum to 1. It moves smoothly.
double MeanBetween(const std::vector<std::pair<double, double>>& rising, double from, double to) {
  double sum = 0;
  double below = 0;
  for (const auto& [value, weight] : rising) {
    sum += value * (std::clamp(below + weight, from, to) - std::clamp(below, from, to));
    below += weight;
  }
  return sum / (to - from);
}

}  // namespace

ReachTail::ReachTail(std::vector<float> reach, double persistence, double start)
    : falling_(std::move(reach)),
      rows_(static_cast<double>(falling_.size())),
      persistence_(persistence),
      common_(std::ceil(std::min(kCommonCount, kCommonShare * rows_))) {
  hwy::Sorter()(falling_.data(), falling_.size(), hwy::SortDescending());
  const auto shaped = std::ranges::lower_bound(falling_, start, std::greater()) - falling_.begin();
  const double fitted = std::min(kFittedShare * rows_, static_cast<double>(shaped) - 1);
  first_ = fitted >= 1 ? KnotAt(fitted) : Knot{start, 0.5, NormalScore(start)};
  first_score_ = NormalScore(std::log(rows_ / first_.count));
  anchor_ = common_ < fitted ? KnotAt(common_) : first_;

  std::vector<Knot> knots = {first_};
  for (auto count = static_cast<std::ptrdiff_t>(fitted / 2); count >= 1; count /= 2) {
    const Knot knot = KnotAt(static_cast<double>(count));
    if (knot.level > knots.back().level) knots.push_back(knot);
  }
  Weigh(knots);
}

// Of rows that are tied at the level, half count as above it.
ReachTail::Knot ReachTail::KnotAt(double count) const {
  const auto k = static_cast<std::size_t>(count);
  const double level = (static_cast<double>(falling_[k - 1]) + falling_[k]) / 2;
  const auto tied = std::ranges::equal_range(falling_, level, std::greater());
  const auto above = static_cast<double>(tied.begin() - falling_.begin());
  return {level, above + static_cast<double>(tied.size()) / 2, NormalScore(level)};
}

double ReachTail::Fading(const Curve& curve, const Knot& knot) const {
  if (!curve.is_normal) return std::exp(curve.speed * curve.speed * (first_.level - knot.level));
  return NormalTail(first_score_ + curve.speed * (knot.score - first_.score)) * rows_ /
         first_.count;
}

// As a share of the height at the first knot.
double ReachTail::Height(const Curve& curve, const Knot& knot) const {
  const double single = std::exp(first_.level - knot.level);
  const double height = curve.lasting * single + (1 - curve.lasting) * Fading(curve, knot);
  return std::max(height, curve.lasting > 1 ? single : kLeastProbability);
}

// Of the knot's count, as a multiple of Poisson's.
double ReachTail::Variance(const Knot& knot) const {
  const double chi = knot.count / rows_ * std::exp(knot.level);
  return persistence_ * (1 - kFixedByRanks * std::min(chi, 1 / chi));
}

// The rows above one knot pass the next as a binomial count does.
void ReachTail::Weigh(const std::vector<Knot>& knots) {
  const auto add = [&](double lasting, bool is_normal, double weight) {
    const int speeds = lasting > 0 ? kSpeeds : kSpeedsOfFading;
    for (int n = 0; n < speeds; ++n) {
      const double gain = kLeastGain * std::pow(kMostGain / kLeastGain, (n + 0.5) / speeds);
      // This spreads the weight evenly over the speed's logarithm.
      curves_.push_back({lasting, 1 + gain, is_normal, weight / speeds * gain / (1 + gain)});
    }
  };
  for (const bool is_normal : {false, true}) add(0, is_normal, kWeightOfFading / 2);
  for (const double part : kGrowingParts) add(part, true, kWeightOfGrowing / kGrowingParts.size());
  for (const double part : kLastingParts) {
    add(part, true, (1 - kWeightOfFading - kWeightOfGrowing) / kLastingParts.size());
  }

  std::vector<double> worth(knots.size());
  for (std::size_t k = 1; k < knots.size(); ++k) {
    worth[k] = 1 / (Variance(knots[k]) + knots[k].count / kMostRowsOfStep);
  }
  for (Curve& curve : curves_) {
    curve.weight = std::log(curve.weight);
    double before = 1;
    for (std::size_t k = 1; k < knots.size(); ++k) {
      const double height = Height(curve, knots[k]);
      const double passing = std::min(height / before, 1 - 1e-9);
      curve.weight += worth[k] * (knots[k].count * std::log(passing) +
                                  (knots[k - 1].count - knots[k].count) * std::log(1 - passing));
      before = height;
    }
  }
  constexpr double kNegligible = -12;
  const double best = std::ranges::max(curves_, {}, &Curve::weight).weight;
  std::erase_if(curves_, [&](const Curve& curve) { return curve.weight < best + kNegligible; });
  double sum = 0;
  for (Curve& curve : curves_) sum += curve.weight = std::exp(curve.weight - best);
  for (Curve& curve : curves_) {
    curve.weight /= sum;
    curve.at_anchor = Height(curve, anchor_);
  }
}

Ranged ReachTail::At(double level) const {
  const Knot knot{level, 0, NormalScore(level)};
  std::vector<std::pair<double, double>> falls;
  falls.reserve(curves_.size());
  for (const Curve& curve : curves_) {
    falls.emplace_back(std::min(0.0, std::log(Height(curve, knot) / curve.at_anchor)),
                       curve.weight);
  }
  std::ranges::sort(falls);
  const auto share = [&](double from, double to) {
    const double count = anchor_.count * std::exp(MeanBetween(falls, from, to));
    return std::max(kLeastProbability, count / rows_);
  };
  const Ranged range{share(0.4, 0.6), share(0.04, 0.06), share(0.94, 0.96)};
  const double drift = kDrift * std::log(anchor_.count / rows_ / range.value);
  return CountOr(Widened(range, std::sqrt(Variance(anchor_) / anchor_.count + drift * drift)),
                 level);
}

Ranged ReachTail::CountOr(const Ranged& estimate, double level) const {
  const auto count = static_cast<double>(std::ranges::lower_bound(falling_, level, std::greater()) -
                                         falling_.begin());
  if (count < common_) {
    const double most = common_ / rows_;
    return {std::min(estimate.value, most), std::min(estimate.low, most), estimate.high};
  }
  const double share = count / rows_;
  return Widened({share, share, share},
                 std::sqrt(Variance({level, count}) * (1 - count / (rows_ + 1)) / count));
}

}  // namespace cotail::core
