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
  if (factor.size() == 0) return 0;
  return factor.evidence / 2 / (LogChoices(residual_.columns(), factor.size()) + kGroupEvidence);
}

double FactorModel::Price(const Factor& factor) {
  // Twice the price of a number by Akaike's rule, as the member was also chosen.
  constexpr double kMemberPrice = 2;
  return kMemberPrice * static_cast<double>(factor.size());
}

double FactorModel::Cost() const {
  double cost = residual_.loss();
  for (const Factor& factor : factors_) cost += Price(factor);
  return cost;
}

// Members that other groups tie together are no independent witnesses: one chance
// correlation of two groups lifts all the pairs between them. So a group that lies
// over others must be plain in a single pair, and large enough to matter.
bool FactorModel::IsNegligible(const Factor& factor, bool is_taken_out, double bar) const {
  constexpr double kPairErrors = 3;
  // Over the root of its size, as many small additions matter as much as a large one.
  constexpr double kLeastCorrelation = 0.4;
  // The main group of this many columns matters to them, whoever else is in it.
  constexpr std::size_t kFewOwn = 3;
  if (residual_.Cover(factor, is_taken_out) <= 1) return false;
  const bool is_main = residual_.OwnMembers(factor, is_taken_out) >= kFewOwn;
  const double least = is_main ? 0 : kLeastCorrelation / std::sqrt(factor.size());
  return factor.TypicalPair() < bar * std::max(least, kPairErrors * residual_.error());
}

std::size_t FactorModel::FreePlace() const {
  return std::ranges::find(factors_, 0U, &Factor::size) - factors_.begin();
}

Factor FactorModel::Grow(Factor seed) const {
  constexpr int kGrowingPasses = 5;
  // Of the evidence and of the size that a group needs. It may gain the rest when its
  // neighbours make room.
  constexpr double kPromisingEvidence = 0.5;
  constexpr double kPromisingSize = 0.3;
  // The noise within a large group offers thousands of weak groups, each dear to try.
  // Once this much work is wasted, only those of full size get their turn.
  constexpr std::size_t kMostWasted = 4'000'000;
  const double bar = wasted_ < kMostWasted ? kPromisingSize : 1;
  control_.ThrowIfCancelled();
  for (int pass = 0; pass < kGrowingPasses; ++pass) {
    if (seed.size() == 0 || IsNegligible(seed, false, bar)) return {};
    seed = residual_.Refit(seed, false, floor_);
  }
  return Support(seed) < kPromisingEvidence ? Factor() : seed;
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
  constexpr int kMostPasses = 20;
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
      const Factor& factor = factors_[g];
      if (factor.size() == 0 || (Support(factor) >= 1 && !IsNegligible(factor, true, 1))) continue;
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

bool FactorModel::Try(std::size_t place, const Factor& factor) {
  // A group barely moves one that is this many times its size.
  constexpr std::size_t kMuchLarger = 12;
  if (place >= factors_.size()) factors_.resize(place + 1);
  const auto touches = [&](const Factor& changed, const Factor& other) {
    return other.size() <= kMuchLarger * changed.size() && SharedMembers(changed, other) > 0;
  };
  std::vector<std::size_t> places;
  std::vector<Change> undo;
  for (std::size_t g = 0; g < factors_.size(); ++g) {
    if (g == place || touches(factor, factors_[g]) || touches(factors_[place], factors_[g])) {
      places.push_back(g);
      undo.emplace_back(g, factors_[g]);
    }
  }

  const double before = Cost();
  Set(place, factor);
  Settle(places);
  // By a margin, so that a search cannot go on for the sake of rounding.
  if (Cost() < before - 1) return true;
  Apply(undo);
  for (const std::size_t g : places) wasted_ += factors_[g].size() * residual_.columns();
  return false;
}

}  // namespace cotail::core::grouping
