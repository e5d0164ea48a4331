#include "core/groups/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cotail::core::grouping {
namespace {

// Strengths that move by less than this have settled.
constexpr double kSettled = 0.004;

bool HasSettled(const Factor& old, const Factor& fresh) {
  return old.members == fresh.members &&
         std::ranges::equal(old.strengths, fresh.strengths,
                            [](float a, float b) { return std::abs(a - b) < kSettled; });
}

// The logarithm of the number of ways to choose `size` of `columns`.
double LogChoices(std::size_t columns, std::size_t size) {
  double sum = 0;
  for (std::size_t n = 0; n < std::min(size, columns - size); ++n) {
    sum += std::log(static_cast<double>(columns - n) / static_cast<double>(n + 1));
  }
  return sum;
}

}  // namespace

// Each pair speaks for both of its members, so half of their evidence is the group's.
// The search could have chosen any columns, and that is what it must outweigh.
double FactorModel::Support(const Factor& factor) const {
  constexpr double kGroupEvidence = 3;
  if (factor.size() == 0) return 0;
  return factor.evidence / 2 / (LogChoices(residual_.columns(), factor.size()) + kGroupEvidence);
}

double FactorModel::Price(const Factor& factor) const {
  constexpr double kMemberPrice = 4;
  return kMemberPrice * static_cast<double>(factor.size());
}

Factor FactorModel::Grow(Factor seed) const {
  constexpr int kGrowingPasses = 5;
  constexpr double kPromising = 0.5;
  control_.ThrowIfCancelled();
  for (int pass = 0; pass < kGrowingPasses && seed.size() > 0; ++pass) {
    seed = residual_.Refit(seed, false, floor_);
  }
  return Support(seed) < kPromising ? Factor() : seed;
}

void FactorModel::Set(std::size_t g, Factor factor) {
  if (g >= factors_.size()) factors_.resize(g + 1);
  residual_.Replace(factors_[g], factor);
  factors_[g] = std::move(factor);
}

void FactorModel::Apply(const std::vector<Change>& changes) {
  for (const auto& [g, factor] : changes) Set(g, factor);
}

void FactorModel::Settle(const std::vector<std::size_t>& places) {
  constexpr double kMostPasses = 20;
  for (bool removed = true; removed;) {
    bool moved = true;
    for (int pass = 0; pass < kMostPasses && moved; ++pass) {
      moved = false;
      for (const std::size_t g : places) {
        if (factors_[g].size() == 0) continue;
        control_.ThrowIfCancelled();
        Factor fresh = residual_.Refit(factors_[g], true, floor_);
        if (HasSettled(factors_[g], fresh)) {
          factors_[g].evidence = fresh.evidence;
        } else {
          Set(g, std::move(fresh));
          moved = true;
        }
      }
    }
    removed = false;
    for (const std::size_t g : places) {
      if (factors_[g].size() == 0 || Support(factors_[g]) >= 1) continue;
      Set(g, {});
      removed = true;
    }
  }
}

void FactorModel::Settle() {
  std::vector<std::size_t> places(factors_.size());
  std::iota(places.begin(), places.end(), 0);
  Settle(places);
}

bool FactorModel::Try(const std::vector<Change>& changes) {
  // A group barely moves one that is this many times its size.
  constexpr std::size_t kMuchLarger = 12;
  const std::size_t count = factors_.size();
  for (const auto& change : changes) factors_.resize(std::max(factors_.size(), change.first + 1));
  const auto touches = [&](const Factor& changed, const Factor& other) {
    return other.size() <= kMuchLarger * changed.size() && SharedMembers(changed, other) > 0;
  };
  std::vector<std::size_t> places;
  std::vector<Change> undo;
  for (std::size_t g = 0; g < factors_.size(); ++g) {
    const bool is_near = std::ranges::any_of(changes, [&](const Change& change) {
      return change.first == g || touches(change.second, factors_[g]) ||
             touches(factors_[change.first], factors_[g]);
    });
    if (!is_near) continue;
    places.push_back(g);
    undo.emplace_back(g, factors_[g]);
  }

  const auto cost = [&] {
    double total = residual_.loss();
    for (const std::size_t g : places) total += Price(factors_[g]);
    return total;
  };
  const double before = cost();
  Apply(changes);
  Settle(places);
  // By a margin, so that a search cannot go on for the sake of rounding.
  if (cost() < before - 1) return true;
  Apply(undo);
  factors_.resize(count);
  return false;
}

}  // namespace cotail::core::grouping
