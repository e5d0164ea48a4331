#include "core/engine/refine.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/random.h"

namespace cotail::core {
namespace {

void MoveCentroid(Random& random, Descent& descent) {
  // Going only part of the way lets the cluster win a tight bunch of angles whole.
  descent.Relocate(random, random.Uniform() < 0.6 ? 0 : static_cast<float>(3 * random.Uniform()));
  if (random.Uniform() < 0.5)
    descent.Shake({.noise = 0.05F, .passes = 4, .leave_out = true}, random);
}

// Mostly shakes one cluster's borders, so that a gain there is not spoilt by a loss elsewhere.
void ShakeBorders(const Problem& problem, Random& random, Descent& descent) {
  const std::size_t k = problem.options().k;
  // From about one angle's pull on its centroid to enough to regroup many.
  const double least =
      std::min(0.05, 2 * static_cast<double>(k) / static_cast<double>(problem.single().size()));
  Descent::Shaking shaking{static_cast<float>(least * std::pow(0.3 / least, random.Uniform())), 1};
  if (random.Uniform() < 0.7) shaking.cluster = random.Below(k);
  if (random.Uniform() < 0.3) {
    shaking.leave_out = true;
    shaking.passes = 1 + static_cast<int>(random.Below(8));
  }
  descent.Shake(shaking, random);
}

// Makes a shake for each place of `reached`, the first being shake number `first`.
// A loss of `heat` in score is accepted with chance 1/e.
Candidate RunChain(const Problem& problem, const Candidate& parent, std::size_t first, double heat,
                   Descent& descent, std::span<Ending> reached) {
  const bool coarse = problem.precision() == Descent::Precision::kCoarse;
  descent.Start(parent.centroids);
  Candidate best = descent.Converge(coarse ? problem.precision() : Descent::Precision::kFine);
  Ending current = best;
  descent.Mark();
  for (std::size_t n = 0; n < reached.size(); ++n) {
    Random random(problem.options().seed, Stream::kShake, first + n);
    // A coarse descent sees only changes of the whole grouping.
    if (random.Uniform() < (coarse ? 0.75 : 0.25)) {
      MoveCentroid(random, descent);
    } else {
      ShakeBorders(problem, random, descent);
    }
    const double bar = current.score + heat * std::log(random.Uniform());
    const auto passes = [&](const Ending& end, double slack) {
      return !problem.IsSame(end, current) && end.score + slack > bar;
    };
    Candidate child = descent.Converge(problem.precision());
    if (!coarse && passes(child, 5e-5)) child = descent.Converge(Descent::Precision::kFine);
    reached[n] = child;
    if (!passes(child, 0)) {
      descent.Return();
      continue;
    }
    descent.Mark();
    current = child;
    if (child.score > best.score) best = std::move(child);
  }
  return best;
}

}  // namespace

std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> parents, std::size_t shakes,
                              std::vector<Ending>& reached) {
  const std::size_t rounds = std::clamp<std::size_t>(shakes / (8 * kChains), 1, 8);
  const std::size_t chains = std::min(kChains, shakes);
  reached.resize(reached.size() + shakes);
  const std::span<Ending> ends = std::span(reached).last(shakes);
  for (std::size_t round = 0; round < rounds; ++round) {
    problem.control().Report("refinement", round * shakes / rounds, shakes);
    const std::size_t rounds_left = rounds - 1 - round;
    const std::size_t used = std::min(parents.size(), 1 + chains * rounds_left / rounds);
    const double heat = 0.01 / static_cast<double>(problem.single().size()) *
                        std::pow(static_cast<double>(rounds_left) / static_cast<double>(rounds), 4);
    std::vector<Candidate> children(chains);
    problem.ForEach(chains, [&](std::size_t n, Descent& descent) {
      const std::size_t begin = (round * chains + n) * shakes / (rounds * chains);
      const std::size_t end = (round * chains + n + 1) * shakes / (rounds * chains);
      children[n] = RunChain(problem, parents[n % used], begin, heat, descent,
                             ends.subspan(begin, end - begin));
    });
    std::ranges::stable_sort(children, std::greater(), &Candidate::score);
    parents.clear();
    for (Candidate& child : children) {
      if (!problem.Holds(parents, child)) parents.push_back(std::move(child));
    }
  }
  const double best = parents.front().score;
  std::erase_if(parents, [&](const Candidate& fit) { return fit.score < best - 1e-6; });
  return parents;
}

}  // namespace cotail::core
