#include "core/probability/counts.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace cotail::core {
namespace {

Counts Convolve(const Counts& a, const Counts& b, std::size_t least) {
  using End = double Ranged::*;
  const auto sum = [&](std::size_t m, End of_a, End of_b) {
    double total = 0;
    for (std::size_t k = m >= a.size() ? m - a.size() + 1 : 0; k < b.size(); ++k) {
      const double exactly = b[k].*of_b - (k + 1 < b.size() ? b[k + 1].*of_b : 0);
      total += exactly * (a[m > k ? m - k : 0].*of_a);
    }
    return std::max(kLeastProbability, total);
  };
  Counts counts(a.size() + b.size() - 1, Exactly(1));
  for (std::size_t m = 0; m < counts.size(); m = std::max(m + 1, least)) {
    const double value = sum(m, &Ranged::value, &Ranged::value);
    const auto factor = [&](End end) {
      const double by_a = sum(m, end, &Ranged::value) / value;
      const double by_b = sum(m, &Ranged::value, end) / value;
      return by_a == 1 && by_b == 1 ? 1 : std::exp(std::hypot(std::log(by_a), std::log(by_b)));
    };
    counts[m] = Within({value, value / factor(&Ranged::low), value * factor(&Ranged::high)}, 0, 1);
  }
  return counts;
}

}  // namespace

Ranged Within(const Ranged& range, double least, double most) {
  const auto hold = [&](double value) {
    return std::max(kLeastProbability, std::min(std::max(value, least), most));
  };
  return {hold(range.value), hold(range.low), hold(range.high)};
}

Ranged Larger(const Ranged& a, const Ranged& b) {
  return {std::max(a.value, b.value), std::max(a.low, b.low), std::max(a.high, b.high)};
}

Ranged Widened(const Ranged& range, double error) {
  const auto factor = [&](double end) {
    return std::exp(std::hypot(std::log(end / range.value), kIntervalScore * error));
  };
  return {range.value, std::max(kLeastProbability, range.value / factor(range.low)),
          std::min(1.0, range.value * factor(range.high))};
}

Counts SumOfCounts(std::span<const Counts> sets, std::size_t least) {
  std::size_t left = 0;
  for (const Counts& set : sets) left += set.size() - 1;
  Counts sum = {Exactly(1)};
  for (const Counts& set : sets) {
    left -= set.size() - 1;
    sum = Convolve(sum, set, std::max(least, left) - left);
  }
  return sum;
}

Frechet::Frechet(std::vector<double> chances, std::size_t given, std::size_t m) {
  std::sort(chances.begin() + given, chances.end(), std::greater());
  const auto counted = std::span(chances).subspan(given);
  double sum = 0;
  for (std::size_t k = 1; m > 0 && k <= counted.size(); ++k) {
    sum += counted[k - 1];
    if (k >= m) least = std::max(least, (sum - (m - 1.0)) / (k - m + 1.0));
  }
  sum = 0;
  for (std::size_t k = counted.size(); m > 0 && k-- > 0;) {
    sum += counted[k];
    if (k < m) most = std::min(most, sum / static_cast<double>(m - k));
  }
  if (m > 0) dependent = counted[m - 1];
  for (std::size_t j = 0; j < given; ++j) {
    least = m == 0 && j == 0 ? chances[j] : least + chances[j] - 1;
    most = std::min(most, chances[j]);
    dependent = std::min(dependent, chances[j]);
  }
}

}  // namespace cotail::core
