#include "core/probability/independent_sets.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace cotail::core {
namespace {

// All sets are one if their links, each too weak alone, sum to this many standard errors.
constexpr double kCommonScore = 3.5;

// The sum of the correlations between two sets' columns, each shrunk for the rows that it lacks.
double SumBetween(const Pairs& pairs, const std::vector<std::size_t>& a,
                  const std::vector<std::size_t>& b) {
  double sum = 0;
  for (const std::size_t j : a) {
    for (const std::size_t k : b) {
      sum += j == k ? 1 : pairs.correlation(k, j) * std::sqrt(pairs.Weight(k, j));
    }
  }
  return sum;
}

}  // namespace

void JoinDependentSets(const Pairs& pairs, double rows, std::span<const double> skewness,
                       std::vector<std::vector<std::size_t>>& sets) {
  for (std::size_t before = 0; sets.size() > 1 && sets.size() != before;) {
    before = sets.size();
    std::vector<double> spread(before);
    std::vector<double> skew(before);
    for (std::size_t a = 0; a < before; ++a) {
      spread[a] = std::sqrt(std::max(1.0, SumBetween(pairs, sets[a], sets[a])));
      for (const std::size_t j : sets[a]) skew[a] += skewness[j] / sets[a].size();
    }
    const double links = static_cast<double>(before * (before - 1)) / 2;
    // Schwarz's price for one more number, in any of so many places. At 3,000 rows, chance pays it
    // in about one table of a hundred.
    const double needed = std::log(links * std::sqrt(rows));
    std::vector<std::size_t> label(before);
    std::iota(label.begin(), label.end(), 0);
    double sum = 0;
    for (std::size_t a = 0; a < before; ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const double z =
            SumBetween(pairs, sets[a], sets[b]) / (spread[a] * spread[b]) * std::sqrt(rows);
        sum += z;
        const double lean = z > 0 ? skew[a] * skew[b] / std::sqrt(rows) : 0;
        if (label[a] == label[b] || Evidence(std::abs(z), lean) < needed) continue;
        const auto [kept, lost] = std::minmax({label[a], label[b]});
        std::ranges::replace(label, lost, kept);
      }
    }
    const bool is_settled = std::ranges::adjacent_find(label, std::greater_equal()) == label.end();
    if (is_settled && sum > kCommonScore * std::sqrt(links)) std::ranges::fill(label, 0);

    std::vector<std::vector<std::size_t>> joined(before);
    for (std::size_t a = 0; a < before; ++a) {
      joined[label[a]].insert(joined[label[a]].end(), sets[a].begin(), sets[a].end());
    }
    std::erase_if(joined, [](const auto& set) { return set.empty(); });
    sets = std::move(joined);
  }
}

}  // namespace cotail::core
