#include "core/checks/statistics.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cotail::core::checking {
namespace {

// Where a rising function reaches `target`, by halving the range.
template <typename Function>
double Solve(const Function& function, double target, double low, double high) {
  for (int step = 0; step < 24; ++step) {
    const double middle = (low + high) / 2;
    (function(middle) < target ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace

double ScoreOfChance(double probability) {
  const auto rising = [](double score) { return -std::erfc(score / std::numbers::sqrt2) / 2; };
  return Solve(rising, -probability, -10, 10);
}

double CountScore(double count, double expected, double dispersion) {
  if (count <= expected || expected <= 0) return 0;
  return std::sqrt(2 * (count * std::log(count / expected) - (count - expected)) / dispersion);
}

double VarianceRatioScore(double ratio, double upper_freedom, double lower_freedom) {
  const double upper = 2 / (9 * upper_freedom);
  const double lower = 2 / (9 * lower_freedom);
  const double root = std::cbrt(ratio);
  return ((1 - lower) * root - (1 - upper)) / std::sqrt(upper + lower * root * root);
}

GaussianChi::GaussianChi(double level) : tail_(1 - level), threshold_(ScoreOfChance(tail_)) {}

// Plackett's identity, in the angle whose sine is the correlation: the integrand is smooth.
double GaussianChi::operator()(double correlation) const {
  constexpr int kSteps = 16;
  const double step = std::asin(std::clamp(correlation, -0.999, 1.0)) / kSteps;
  double sum = 0;
  for (int n = 0; n <= kSteps; ++n) {
    const int simpson = n == 0 || n == kSteps ? 1 : 2 + 2 * (n % 2);
    sum += simpson * std::exp(-threshold_ * threshold_ / (1 + std::sin(n * step)));
  }
  return std::clamp(tail_ + sum * step / (6 * std::numbers::pi * tail_), 0.0, 1.0);
}

double GaussianChi::Correlation(double chi) const { return Solve(*this, chi, 0, 1); }

}  // namespace cotail::core::checking
