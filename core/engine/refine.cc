#include "core/engine/refine.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/random.h"

namespace cotail::core {
namespace {

// Shakes run in rounds of this many, so their parents do not depend on timing.
constexpr std::size_t kShakesPerRound = 16;

Candidate Shake(const Problem& problem, const std::vector<Candidate>& population, Random& random,
                Descent& descent) {
  const SingleAngles& angles = problem.single();
  const std::size_t width = angles.width();
  std::vector<float> centroids = population[random.Below(population.size())].centroids;
  if (random.Below(4) == 0) {
    std::copy_n(angles.row(random.Below(angles.size())), width,
                &centroids[random.Below(problem.options().k) * width]);
  }
  descent.Start(centroids);
  descent.Anneal(static_cast<float>(0.02 * std::pow(15, random.Uniform())),
                 2 + static_cast<int>(random.Below(12)), random);
  descent.Converge(Descent::Precision::kRough);
  Candidate child = descent.Result();
  if (child.score < population.back().score - 1e-4) return child;
  descent.Converge(Descent::Precision::kFine);
  return descent.Result();
}

}  // namespace

std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> population,
                              std::size_t shakes, std::vector<std::uint64_t>& reached) {
  for (std::size_t first = 0; first < shakes; first += kShakesPerRound) {
    problem.control().Report("refinement", first, shakes);
    std::vector<Candidate> children(std::min(kShakesPerRound, shakes - first));
    problem.ForEach(children.size(), [&](std::size_t n, Descent& descent) {
      Random random(problem.options().seed, Stream::kShake, first + n);
      children[n] = Shake(problem, population, random, descent);
    });
    for (Candidate& child : children) {
      reached.push_back(child.partition);
      if (std::ranges::count(population, child.partition, &Candidate::partition) > 0) continue;
      population.push_back(std::move(child));
    }
    std::ranges::stable_sort(population, std::greater(), &Candidate::score);
    population.resize(std::min(population.size(), kPopulation));
  }
  return population;
}

}  // namespace cotail::core
