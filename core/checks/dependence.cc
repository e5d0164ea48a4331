#include "core/checks/dependence.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <utility>

#include "core/checks/statistics.h"
#include "core/parallel.h"
#include "core/tails/scores.h"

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

// So many rows are tallied at a time.
constexpr std::size_t kTalliedRows = 8192;

// Gives the tally of each row in turn.
class Tallies {
 public:
  Tallies(const Exceedances& high, std::span<const std::size_t> columns)
      : high_(high), columns_(columns) {
    for (const std::size_t j : columns) chance_ += high[j].share();
  }

  Tally At(std::size_t i) {
    if (i % kTalliedRows == 0) Fill(i, std::min(i + kTalliedRows, high_.data().rows()));
    return run_[i % kTalliedRows];
  }

 private:
  void Fill(std::size_t first, std::size_t end) {
    const std::vector<float> high = high_.CountInRows(columns_, first, end);
    run_.resize(high.size());
    for (std::size_t n = 0; n < high.size(); ++n) {
      run_[n] = {high[n], static_cast<float>(chance_), static_cast<float>(columns_.size())};
    }
    for (const std::size_t j : columns_) {
      const auto share = static_cast<float>(high_[j].share());
      ForEachGap(high_[j].present, first, end, [&](std::size_t i) {
        run_[i - first].chance -= share;
        --run_[i - first].present;
      });
    }
  }

  const Exceedances& high_;
  std::span<const std::size_t> columns_;
  double chance_ = 0;
  std::vector<Tally> run_;
};

void AddPairs(const Tally& a, const Tally& b, Coincidence& pairs) {
  pairs.count += a.high * b.high;
  pairs.expected += static_cast<double>(a.chance) * b.chance;
  pairs.most += (a.high * b.present + b.high * a.present) / 2;
}

}  // namespace

Columns Spread(std::span<const std::size_t> columns, std::size_t most) {
  Columns few(std::min(most, columns.size()));
  for (std::size_t n = 0; n < few.size(); ++n) few[n] = columns[n * columns.size() / few.size()];
  return few;
}

// With each set's size fixed, the count varies less than a Poisson one.
double Coincidence::Score(double persistence) const {
  if (most <= expected) return 0;
  return CountScore(count, expected, persistence * std::pow(1 - expected / most, 2));
}

Coincidence Compare(const RowSet& a, const RowSet& b) {
  const double in_a = a.CountWith(b);
  const double in_b = b.CountWith(a);
  const double rows = a.RowsWith(b);
  return {CountShared(a.bits, b.bits), rows > 0 ? in_a * in_b / rows : 0, (in_a + in_b) / 2};
}

Dependence::Dependence(const Standardized& data, const Control& control)
    : high_(data, kHighQuantile, TopTies::kAbove, control),
      measured_(data.columns()),
      persistence_(data.columns()),
      columns_(FirstNumbers(data.columns())),
      bar_(BarFor(columns_.size())),
      all_(data.rows(), control.scratch) {
  Tallies tallies(high_, columns_);
  for (std::size_t i = 0; i < all_.size(); ++i) all_[i] = tallies.At(i);
}

double Dependence::Persistence(std::size_t j) const {
  std::call_once(measured_[j], [&] {
    persistence_[j] =
        core::Persistence(ScoreTail(data(), j, ScoreLevel(data().rows())), data().rows());
  });
  return persistence_[j];
}

// A long column measures it well enough alone.
double Dependence::Persistence(std::span<const std::size_t> columns) const {
  constexpr std::size_t kCellsEnough = 50'000;
  const Columns few = Spread(columns, std::clamp<std::size_t>(kCellsEnough / data().rows(), 1, 8));
  double sum = 0;
  for (const std::size_t j : few) sum += Persistence(j);
  return few.empty() ? 1 : sum / static_cast<double>(few.size());
}

bool Dependence::IsDependent(std::size_t j, std::size_t k) const {
  return IsSignificant(Compare(high_[j], high_[k]),
                       [&] { return std::sqrt(Persistence(j) * Persistence(k)); });
}

bool Dependence::CanShowTightPair() const {
  constexpr double kShare = 1 - kHighQuantile;
  double cells = 0;
  for (const RowSet& set : high_.sets()) cells += set.present_count;
  const double high = kShare * cells / static_cast<double>(columns_.size());
  return IsSignificant({high / 2, kShare * high, high}, [&] { return Persistence(columns_); });
}

bool Dependence::IsAnyDependent(const Control& control) const {
  if (IsSignificant(Within(columns_), [&] { return Persistence(columns_); })) return true;
  std::atomic<bool> found = false;
  ForEachIndex(columns_.size(), control, [&](std::size_t j) {
    for (std::size_t k = 0; k < j && high_[j].count > 0 && !found; ++k) {
      if (IsDependent(j, k)) found = true;
    }
  });
  return found;
}

Coincidence Dependence::Within(std::span<const std::size_t> columns,
                               const std::vector<bool>& left_out) const {
  Tallies tallies(high_, columns);
  double squares = 0;  // The sum over cells of their squared chances.
  for (const std::size_t j : columns) squares += high_[j].count * high_[j].share();
  float scale = 1;
  if (!left_out.empty()) {
    double high = 0;
    double chance = 0;
    double all_chance = 0;
    for (std::size_t i = 0; i < left_out.size(); ++i) {
      const Tally tally = tallies.At(i);
      all_chance += tally.chance;
      if (left_out[i]) continue;
      high += tally.high;
      chance += tally.chance;
    }
    if (high == 0) return {};
    scale = static_cast<float>(high / chance);
    squares *= high * high / (chance * all_chance);
  }
  Coincidence pairs{.expected = -squares / 2};
  for (std::size_t i = 0; i < all_.size(); ++i) {
    const Tally tally = tallies.At(i);
    if (!left_out.empty() && left_out[i]) continue;
    const double high = tally.high;
    const double chance = tally.chance * scale;
    pairs.count += high * (high - 1) / 2;
    pairs.expected += chance * chance / 2;
    pairs.most += high * (tally.present - 1) / 2;
  }
  return pairs;
}

Coincidence Dependence::Across(std::span<const std::size_t> columns) const {
  Tallies tallies(high_, columns);
  Coincidence pairs;
  for (std::size_t i = 0; i < all_.size(); ++i) {
    const Tally own = tallies.At(i);
    const auto [high, chance, present] = all_[i];
    AddPairs(own, {high - own.high, chance - own.chance, present - own.present}, pairs);
  }
  return pairs;
}

Coincidence Dependence::Between(std::span<const std::size_t> a,
                                std::span<const std::size_t> b) const {
  Tallies of_a(high_, a);
  Tallies of_b(high_, b);
  Coincidence pairs;
  for (std::size_t i = 0; i < all_.size(); ++i) AddPairs(of_a.At(i), of_b.At(i), pairs);
  return pairs;
}

RowBits Dependence::Together(std::span<const std::size_t> columns) const {
  const std::vector<float> counts = high_.CountInRows(columns, 0, data().rows());
  std::vector<double> rows_with(columns.size() + 1);
  for (const float count : counts) ++rows_with[static_cast<std::size_t>(count)];
  double wanted = 0;
  for (const std::size_t j : columns) {
    wanted += high_[j].count / static_cast<double>(2 * columns.size());
  }
  std::size_t least = rows_with.size();
  for (double found = 0; least > 1 && found < wanted;) found += rows_with[--least];
  RowBits bits(WordsFor(counts.size()));
  for (std::size_t i = 0; i < counts.size(); ++i) {
    bits[i / 64] |= std::uint64_t{counts[i] >= static_cast<float>(least) ? 1U : 0U} << (i % 64);
  }
  return bits;
}

std::vector<Columns> Dependence::ProbeSets(const Control& control) const {
  constexpr std::size_t kProbes = 16;
  constexpr std::size_t kMostPartners = 7;
  std::vector<Columns> sets;
  std::set<std::size_t> probed;
  for (const std::size_t j : Spread(columns_, kProbes)) {
    control.ThrowIfCancelled();
    if (probed.contains(j)) continue;
    std::vector<std::pair<double, std::size_t>> partners;
    for (const std::size_t k : columns_) {
      const Coincidence pair = Compare(high_[j], high_[k]);
      if (k != j && IsSignificant(pair, [] { return 1.0; })) {
        partners.emplace_back(-pair.excess(), k);
      }
    }
    if (partners.empty()) continue;
    std::ranges::sort(partners);
    partners.resize(std::min(partners.size(), kMostPartners));
    Columns& set = sets.emplace_back(Columns{j});
    for (const auto& partner : partners) set.push_back(partner.second);
    probed.insert(set.begin(), set.end());
  }
  return sets;
}

}  // namespace cotail::core::checking
