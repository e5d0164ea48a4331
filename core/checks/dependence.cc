#include "core/checks/dependence.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/checks/statistics.h"
#include "core/parallel.h"

namespace cotail::core::checking {
namespace {

// The chance that independent columns show a dependent pair, by Bonferroni's bound.
constexpr double kFalsePairChance = 0.02;

Columns FirstNumbers(std::size_t count) {
  Columns numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

double BarFor(std::size_t columns) {
  return ScoreOfChance(2 * kFalsePairChance / static_cast<double>(columns * (columns - 1)));
}

}  // namespace

Dependence::Dependence(const HighRows& high)
    : high_(high),
      columns_(FirstNumbers(high.data().columns())),
      bar_(BarFor(columns_.size())),
      all_(TallyOf(columns_)) {}

bool Dependence::IsDependent(std::size_t j, std::size_t k) const {
  return IsSignificant(Compare(high_[j], high_[k]),
                       [&] { return std::sqrt(high_.Persistence(j) * high_.Persistence(k)); });
}

bool Dependence::IsAnyDependent(const Control& control) const {
  if (IsSignificant(PairsOf(all_), [&] { return high_.Persistence(columns_); })) return true;
  std::atomic<bool> found = false;
  ParallelFor(std::size_t{0}, columns_.size(), [&](std::size_t j) {
    control.ThrowIfCancelled();
    for (std::size_t k = 0; k < j && !found; ++k) {
      if (IsDependent(j, k)) found = true;
    }
  });
  return found;
}

Dependence::Tally Dependence::TallyOf(std::span<const std::size_t> columns) const {
  const std::size_t rows = high_.data().rows();
  double chance = 0;
  for (const std::size_t j : columns) chance += high_[j].share();
  Tally tally{high_.Count(columns), std::vector<float>(rows, static_cast<float>(chance)),
              std::vector<float>(rows, static_cast<float>(columns.size()))};
  for (const std::size_t j : columns) {
    const RowSet& set = high_[j];
    tally.squares += set.high_count * set.share();
    for (std::size_t i = 0; !set.present.empty() && i < rows; ++i) {
      if (set.IsPresent(i)) continue;
      tally.chance[i] -= static_cast<float>(set.share());
      --tally.present[i];
    }
  }
  return tally;
}

Coincidence Dependence::PairsOf(const Tally& tally) {
  Coincidence pairs{.expected = -tally.squares / 2};
  for (std::size_t i = 0; i < tally.high.size(); ++i) {
    const double high = tally.high[i];
    const double chance = tally.chance[i];
    pairs.count += high * (high - 1) / 2;
    pairs.expected += chance * chance / 2;
    pairs.most += high * (tally.present[i] - 1) / 2;
  }
  return pairs;
}

Coincidence Dependence::Within(std::span<const std::size_t> columns,
                               const std::vector<bool>& left_out) const {
  Tally tally = TallyOf(columns);
  if (left_out.empty()) return PairsOf(tally);
  double high = 0;
  double chance = 0;
  double all_chance = 0;
  for (std::size_t i = 0; i < left_out.size(); ++i) {
    all_chance += tally.chance[i];
    if (left_out[i]) tally.high[i] = tally.chance[i] = 0;
    high += tally.high[i];
    chance += tally.chance[i];
  }
  if (high == 0) return {};
  for (float& each : tally.chance) each *= static_cast<float>(high / chance);
  tally.squares *= high * high / (chance * all_chance);
  return PairsOf(tally);
}

Coincidence Dependence::PairsOf(const Tally& a, const Tally& b) {
  Coincidence pairs;
  for (std::size_t i = 0; i < a.high.size(); ++i) {
    pairs.count += a.high[i] * b.high[i];
    pairs.expected += static_cast<double>(a.chance[i]) * b.chance[i];
    pairs.most += (a.high[i] * b.present[i] + b.high[i] * a.present[i]) / 2;
  }
  return pairs;
}

Coincidence Dependence::Across(std::span<const std::size_t> columns) const {
  const Tally own = TallyOf(columns);
  Tally others = all_;
  for (const auto part : {&Tally::high, &Tally::chance, &Tally::present}) {
    std::ranges::transform(others.*part, own.*part, (others.*part).begin(), std::minus());
  }
  return PairsOf(own, others);
}

Coincidence Dependence::Between(std::span<const std::size_t> a,
                                std::span<const std::size_t> b) const {
  return PairsOf(TallyOf(a), TallyOf(b));
}

RowSet Dependence::Together(std::span<const std::size_t> columns) const {
  const std::vector<float> counts = high_.Count(columns);
  std::vector<double> rows_with(columns.size() + 1);
  for (const float count : counts) ++rows_with[static_cast<std::size_t>(count)];
  double wanted = 0;
  for (const std::size_t j : columns) {
    wanted += high_[j].high_count / static_cast<double>(2 * columns.size());
  }
  RowSet set{.high = std::vector<std::uint64_t>(high_[0].high.size()),
             .present_count = static_cast<double>(counts.size())};
  std::size_t least = rows_with.size();
  while (least > 1 && set.high_count < wanted) set.high_count += rows_with[--least];
  for (std::size_t i = 0; i < counts.size(); ++i) {
    set.high[i / 64] |= std::uint64_t{counts[i] >= static_cast<float>(least) ? 1U : 0U} << (i % 64);
  }
  return set;
}

}  // namespace cotail::core::checking
