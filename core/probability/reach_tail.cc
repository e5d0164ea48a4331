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

// No curve is right to the last row, so no step between knots counts for more rows than this.
constexpr double kMostRowsOfStep = 500;
// What a step that no curve need fit costs in log-likelihood: enough that chance seldom pays it.
constexpr double kPriceOfStep = 2.5;
// The estimate is the mean of the curves without this much weight at either end: a mean alone
// follows the wildest ones, and a median jumps.
constexpr double kMiddle = 0.35;
// No curve starts from fewer rows.
constexpr double kFewestAtStart = 12;
// A count of 100 is good to a tenth, and no curve does better. A short table settles for less.
constexpr double kCommonCount = 100;
constexpr double kCommonShare = 1.0 / 6;
// Ranks fix each column's own count. Where columns move as one, that takes this much of the
// variance of their joint count.
constexpr double kFixedByRanks = 0.8;
// The standard error that the choice of curves adds, below and above, for each factor of e beyond
// the anchor. With less, the interval covers some laws under seven times in ten. There is more
// above, since no curve lets dependence grow for long.
constexpr double kDriftDown = 0.04;
constexpr double kDriftUp = 0.065;
// Some curves fall without limit. The estimate follows them this far below the interval's top.
constexpr double kDeepest = 1e-3;

// Before any rows are seen, the tail fades altogether with this weight, as an exponential or a
// normal one. Otherwise a part lasts. Above 1, dependence grows at first, as under a common shock.
// More weight on fading lowers the error of some laws, but is too low more often.
constexpr double kWeightOfFading = 0.3;
constexpr double kWeightOfGrowing = 0.15;
constexpr std::array kLastingParts = {0.01, 0.02, 0.04, 0.08, 0.15, 0.25,
                                      0.4,  0.55, 0.7,  0.85, 1.0};
constexpr std::array kGrowingParts = {1.15, 1.35, 1.7, 2.3};
// A speed is 1 plus a number in this range. Where nothing lasts, rows fix it closely.
constexpr double kLeastExtraSpeed = 0.015;
constexpr double kMostExtraSpeed = 8;
constexpr int kSpeeds = 24;
constexpr int kSpeedsOfFading = 120;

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

ReachTail::ReachTail(ScratchVector<float> reach, double persistence, double start, double share)
    : falling_(std::move(reach)),
      rows_(static_cast<double>(falling_.size())),
      persistence_(persistence),
      common_(std::ceil(std::min(kCommonCount, kCommonShare * rows_))) {
  hwy::Sorter()(falling_.data(), falling_.size(), hwy::SortDescending());
  const double fitted = std::min(share * rows_, CountAbove(start) - 1);
  for (auto count = static_cast<std::ptrdiff_t>(fitted); count >= 1; count /= 2) {
    const Knot knot = KnotAt(static_cast<double>(count));
    if (knots_.empty() || knot.level > knots_.back().level) knots_.push_back(knot);
  }
  if (knots_.empty()) {
    knots_.push_back({start, 0.5, NormalScore(start), NormalScore(std::log(2 * rows_))});
  }
  anchor_ = common_ < fitted ? KnotAt(common_) : knots_[0];

  // Under a season or a rare shock, the body is unlike the tail, and curves start better higher.
  AddCurves(0, 0);
  double below = 0;
  for (std::size_t k = 1; k < knots_.size() && knots_[k].count >= kFewestAtStart; ++k) {
    below += Fit(k, knots_[k].count / knots_[k - 1].count) - kPriceOfStep;
    if (k % 2 == 0) AddCurves(k, below);
  }

  constexpr double kNegligible = -12;
  const double best = std::ranges::max(curves_, {}, &Curve::weight).weight;
  std::erase_if(curves_, [&](const Curve& curve) { return curve.weight < best + kNegligible; });
  curves_ = {curves_.begin(), curves_.end(), falling_.get_allocator()};
  double sum = 0;
  for (Curve& curve : curves_) sum += curve.weight = std::exp(curve.weight - best);
  for (Curve& curve : curves_) {
    curve.weight /= sum;
    const Knot& first = knots_[curve.first];
    curve.rows = first.level > anchor_.level ? first.count : anchor_.count / Height(curve, anchor_);
  }
}

double ReachTail::CountAbove(double level) const {
  return std::ranges::lower_bound(falling_, level, std::greater()) - falling_.begin();
}

// Tied rows stand for a stretch of levels, and the count in its middle is a geometric mean.
ReachTail::Knot ReachTail::KnotAt(double count) const {
  const auto k = static_cast<std::size_t>(count);
  const double level = (static_cast<double>(falling_[k - 1]) + falling_[k]) / 2;
  const auto ties = std::ranges::equal_range(falling_, level, std::greater());
  const auto tied = static_cast<double>(ties.size());
  const double above =
      std::sqrt(std::max(CountAbove(level), tied / 4) * (CountAbove(level) + tied));
  return {level, above, NormalScore(level), NormalScore(std::log(rows_ / above))};
}

// As a share of the height at the curve's first knot.
double ReachTail::Height(const Curve& curve, const Knot& knot) const {
  const Knot& first = knots_[curve.first];
  const double single = std::exp(first.level - knot.level);
  const double score = first.count_score + curve.speed * (knot.score - first.score);
  const double fading = curve.is_normal ? NormalTail(score) * rows_ / first.count
                                        : std::pow(single, curve.speed * curve.speed);
  const double height = curve.lasting * single + (1 - curve.lasting) * fading;
  return std::max(height, curve.lasting > 1 ? single : kLeastProbability);
}

// Of the knot's count, as a multiple of Poisson's.
double ReachTail::Variance(const Knot& knot) const {
  const double chi = knot.count / rows_ * std::exp(knot.level);
  return persistence_ * (1 - kFixedByRanks * std::min(chi, 1 / chi));
}

// The log-likelihood of the step to knot k, if that share of the rows should pass it.
double ReachTail::Fit(std::size_t k, double passing) const {
  passing = std::min(passing, 1 - 1e-9);
  const double count = knots_[k].count;
  return (count * std::log(passing) + (knots_[k - 1].count - count) * std::log(1 - passing)) /
         (Variance(knots_[k]) + count / kMostRowsOfStep);
}

// Their weights are still logarithms.
void ReachTail::AddCurves(std::size_t first, double log_weight) {
  const auto add = [&](double lasting, bool is_normal, double weight) {
    const int speeds = lasting > 0 ? kSpeeds : kSpeedsOfFading;
    for (int n = 0; n < speeds; ++n) {
      const double gain =
          kLeastExtraSpeed * std::pow(kMostExtraSpeed / kLeastExtraSpeed, (n + 0.5) / speeds);
      // This spreads the weight evenly over the speed's logarithm.
      Curve curve{first, lasting, 1 + gain, is_normal,
                  log_weight + std::log(weight / speeds * gain / (1 + gain))};
      double before = 1;
      for (std::size_t k = first + 1; k < knots_.size(); ++k) {
        const double height = Height(curve, knots_[k]);
        curve.weight += Fit(k, height / before);
        before = height;
      }
      curves_.push_back(curve);
    }
  };
  for (const bool is_normal : {false, true}) add(0, is_normal, kWeightOfFading / 2);
  // A reach that is more common than any one column, as "any of them" is, mostly grows on.
  const double chi = knots_[first].count / rows_ * std::exp(knots_[first].level);
  const double growing = kWeightOfGrowing * std::pow(std::max(1.0, chi), 3);
  for (const double part : kGrowingParts) add(part, true, growing / kGrowingParts.size());
  for (const double part : kLastingParts) {
    add(part, true, (1 - kWeightOfFading - kWeightOfGrowing) / kLastingParts.size());
  }
}

Ranged ReachTail::At(double level) const {
  const Knot knot{level, 0, NormalScore(level)};
  const double seen = CountAbove(level);
  std::vector<std::pair<double, double>> counts;
  counts.reserve(curves_.size());
  for (const Curve& curve : curves_) {
    const bool is_begun = level >= knots_[curve.first].level;
    const double count = is_begun ? curve.rows * Height(curve, knot) : std::max(seen, curve.rows);
    counts.emplace_back(std::log(std::min(count, std::max(seen, anchor_.count))), curve.weight);
  }
  std::ranges::sort(counts);
  const auto share = [&](double from, double to) {
    return std::max(kLeastProbability, std::exp(MeanBetween(counts, from, to)) / rows_);
  };
  const double top = share(0.94, 0.96);
  const Ranged range{std::max(share(kMiddle, 1 - kMiddle), kDeepest * top), share(0.04, 0.06), top};
  const auto widened = [&](double drift) {
    drift *= std::log(anchor_.count / rows_ / range.value);
    return Widened(range, std::sqrt(Variance(anchor_) / anchor_.count + drift * drift));
  };
  return CountOr({range.value, widened(kDriftDown).low, widened(kDriftUp).high}, level);
}

Ranged ReachTail::CountOr(const Ranged& estimate, double level) const {
  const double count = CountAbove(level);
  if (count < common_) {
    const double most = common_ / rows_;
    return {std::min(estimate.value, most), std::min(estimate.low, most), estimate.high};
  }
  const double share = count / rows_;
  return Widened({share, share, share},
                 std::sqrt(Variance({level, count}) * (1 - count / (rows_ + 1)) / count));
}

}  // namespace cotail::core
