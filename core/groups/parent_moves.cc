// The moves that concern a parent and its children as a whole.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/groups/moves.h"

namespace cotail::core::grouping {
namespace {

std::vector<std::size_t> LargestFirst(const FactorModel& model) {
  std::vector<std::size_t> order(model.factors().size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t g) { return model.factors()[g].size() == 0; });
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t g) { return model.factors()[g].size(); });
  return order;
}

// The places of the groups inside the one at `g`, the largest first.
std::vector<std::size_t> Descendants(const FactorModel& model, std::size_t g) {
  std::vector<std::size_t> inside = LargestFirst(model);
  std::erase_if(inside, [&](std::size_t h) {
    return h == g || !LiesInside(model.factors()[h], model.factors()[g], model.tuning());
  });
  return inside;
}

void RefitParent(FactorModel& model, std::size_t g) {
  const Factor parent = model.factors()[g];
  std::vector<FactorModel::Change> undo = {{g, parent}};
  std::vector<FactorModel::Change> clear = {{g, {}}};
  for (const std::size_t h : Descendants(model, g)) {
    undo.emplace_back(h, model.factors()[h]);
    clear.emplace_back(h, Factor());
  }
  if (clear.size() == 1) return;

  const double limit = model.Cost() + model.tuning().refit_allowance * model.Price(parent);
  model.Apply(clear);
  model.Apply({{g, model.residual().FitBaseline(parent.members, model.control())}});
  std::vector<std::size_t> places = {g};
  for (int generation = 0; generation < model.tuning().refit_generations; ++generation) {
    ProposeGroups(model, parent.members, [&](const Factor& child) {
      if (!LiesInside(child, parent, model.tuning())) return;
      places.push_back(model.FreePlace());
      clear.emplace_back(places.back(), Factor());
      model.Apply({{places.back(), child}});
    });
    model.Settle(places);
    if (model.Cost() < limit) return;
  }
  model.Apply(clear);
  model.Apply(undo);
}

// The mean of what the group at `g` adds to the pairs of different children.
// Infinite unless its children hold nearly all of it.
double BetweenChildren(const FactorModel& model, std::size_t g) {
  Eigen::VectorXf left = model.factors()[g].Dense(model.residual().columns());
  double sum = 0;
  double count = 0;
  double products = 0;
  double pairs = 0;
  for (const std::size_t h : Descendants(model, g)) {
    auto part = left(model.factors()[h].members);
    const auto size = static_cast<double>((part.array() > 0).count());
    products += sum * part.sum();
    pairs += count * size;
    sum += part.sum();
    count += size;
    part.setZero();
  }
  return pairs > 0 && count >= (1 - model.tuning().joining_parent_rest) * model.factors()[g].size()
             ? products / pairs
             : HUGE_VAL;
}

}  // namespace

void RefitParents(FactorModel& model) {
  for (const std::size_t g : LargestFirst(model)) RefitParent(model, g);
}

void RemoveChanceParents(FactorModel& model) {
  const std::vector<std::size_t> order = LargestFirst(model);
  // Any two of the groups could have been joined.
  const double needed =
      model.tuning().group_evidence + std::log(order.size() * (order.size() - 1.0) / 2);
  for (const std::size_t g : order) {
    const double between = BetweenChildren(model, g);
    if (std::isinf(between) || model.residual().TypicalEvidence(between) >= needed) continue;
    const std::vector<std::size_t> children = Descendants(model, g);
    model.Apply({{g, {}}});
    model.Settle(children);
  }
}

}  // namespace cotail::core::grouping
