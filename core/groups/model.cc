#include "core/groups/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cotail::core::grouping {
namespace {

bool HasSettled(const Factor& old, const Factor& fresh, double step) {
  return old.members == fresh.members &&
         std::ranges::equal(old.strengths, fresh.strengths,
                            [&](float a, float b) { return std::abs(a - b) < step; });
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
  return factor.evidence / 2 /
         (LogChoices(residual_.columns(), factor.size()) + tuning().group_evidence);
}

double FactorModel::Price(const Factor& factor) const {
  return tuning().member_price * static_cast<double>(factor.size());
}

double FactorModel::Cost() const {
  double cost = residual_.loss();
  for (const Factor& factor : factors_) cost += Price(factor);
  return cost;
}

bool FactorModel::IsWeakOverlay(const Factor& factor, bool is_taken_out, double bar) const {
  if (residual_.Cover(factor, is_taken_out) <= 1) return false;
  const bool is_main = residual_.MainMembers(factor, is_taken_out) >= tuning().overlay_main_members;
  const double least = is_main ? 0 : tuning().overlay_correlation / std::sqrt(factor.size());
  return factor.TypicalPair() < bar * std::max(least, tuning().overlay_errors * residual_.error());
}

std::size_t FactorModel::FreePlace() const {
  return std::ranges::find(factors_, 0U, &Factor::size) - factors_.begin();
}

Factor FactorModel::Grow(Factor seed) const {
  const double bar = wasted_pairs_ < tuning().most_wasted_pairs ? tuning().promising_overlay : 1;
  control_.ThrowIfCancelled();
  for (int pass = 0; pass < tuning().growing_passes; ++pass) {
    if (seed.size() == 0 || IsWeakOverlay(seed, false, bar)) return {};
    seed = residual_.Refit(seed, false);
  }
  return Support(seed) < tuning().promising_evidence ? Factor() : seed;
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
  for (bool removed = true; removed;) {
    bool moved = true;
    for (int pass = 0; pass < tuning().most_settling_passes && moved; ++pass) {
      if (IsInHaste() && pass >= tuning().hasty_settling_passes) break;
      moved = false;
      for (const std::size_t g : places) {
        if (factors_[g].size() == 0) continue;
        control_.ThrowIfCancelled();
        refitted_pairs_ += factors_[g].size() * residual_.columns();
        Factor fresh = residual_.Refit(factors_[g], true);
        if (HasSettled(factors_[g], fresh, tuning().settled_step)) {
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
      if (factor.size() == 0 || (Support(factor) >= 1 && !IsWeakOverlay(factor, true, 1))) continue;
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
  if (place >= factors_.size()) factors_.resize(place + 1);
  const auto touches = [&](const Factor& changed, const Factor& other) {
    const double least =
        IsInHaste() ? tuning().hasty_shared * std::min(changed.size(), other.size()) : 0;
    return other.size() <= tuning().unmoved_size_ratio * changed.size() &&
           SharedMembers(changed, other) > least;
  };
  std::vector<std::size_t> places;
  std::vector<Change> undo;
  for (std::size_t g = 0; g < factors_.size(); ++g) {
    if (g == place || touches(factor, factors_[g]) || touches(factors_[place], factors_[g])) {
      places.push_back(g);
      undo.emplace_back(g, factors_[g]);
    }
  }
  // Nothing could stand in for it.
  if (IsInHaste() && factor.size() == 0 && places.size() == 1) return false;

  const double before = Cost();
  Set(place, factor);
  Settle(places);
  if (Cost() < before - tuning().least_gain) return true;
  Apply(undo);
  for (const std::size_t g : places) wasted_pairs_ += factors_[g].size() * residual_.columns();
  return false;
}

}  // namespace cotail::core::grouping
