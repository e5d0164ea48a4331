// Improves on the restarts' best fits by iterated local search.
//
// A chain shakes its fit, descends, and keeps the result if it is better, or at
// first slightly worse. Chains run in rounds; each round starts from fewer of the
// last round's best fits, until all work on one.
#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "core/engine/problem.h"
#include "core/random.h"

namespace cotail::core {
namespace {

// The share of shakes that move a centroid. Most fixed points differ only at their borders, but a
// coarse descent sees only changes of the whole grouping.
constexpr double kMoveChance = 0.25;
constexpr double kCoarseMoveChance = 0.75;
// A centroid mostly goes all the way to its angle. Otherwise it keeps a weight of up to kMostKept,
// since going part of the way lets the cluster win a tight bunch of angles whole.
constexpr double kFullMoveChance = 0.6;
constexpr double kMostKept = 3;
// Half of the moves are followed by mild noise, so that the new borders do not set at once.
constexpr double kNoiseAfterMoveChance = 0.5;
constexpr Descent::Shaking kNoiseAfterMove{.noise = 0.05F, .passes = 4, .leave_out = true};

// Noise on the borders is log-uniform, from about one angle's pull on its centroid (this many over
// a cluster's mean size, but still mild for tiny clusters) to enough to regroup many angles.
constexpr double kLeastNoisePulls = 2;
constexpr double kMildNoise = 0.05;
constexpr double kMostNoise = 0.3;
// It mostly reaches one cluster, so that a gain there is not spoilt by a loss elsewhere.
constexpr double kOneClusterChance = 0.7;
// Leaving out frees angles that only their own pull holds, but takes several passes to spread.
constexpr double kLeaveOutChance = 0.3;
constexpr std::size_t kMostLeaveOutPasses = 8;

// A rough score may be this far below the fine one, so a near miss is worth a fine descent.
constexpr double kRoughScoreError = 5e-5;
// Fine scores are good to about 1e-7, so fits this near the best may beat it once finished.
constexpr double kFinalistWithin = 1e-6;
// A chain needs a few shakes in a round to show its worth, and more rounds would add only waiting.
constexpr std::size_t kLeastShakesInRound = 8;
constexpr std::size_t kMostRounds = 8;
// The temperature, as a loss in one angle's cosine: about what moving a border angle costs. It
// falls by this power of the share of rounds left, so that the later rounds only climb.
constexpr double kTemperature = 0.01;
constexpr int kCoolingPower = 4;

void MoveCentroid(Random& random, Descent& descent) {
  const double kept = random.Uniform() < kFullMoveChance ? 0 : kMostKept * random.Uniform();
  descent.Relocate(random, static_cast<float>(kept));
  if (random.Uniform() < kNoiseAfterMoveChance) descent.Shake(kNoiseAfterMove, random);
}

void ShakeBorders(const Problem& problem, Random& random, Descent& descent) {
  const std::size_t k = problem.options().k;
  const auto angles = static_cast<double>(problem.rounded().size());
  const double least = std::min(kMildNoise, kLeastNoisePulls * static_cast<double>(k) / angles);
  const double noise = least * std::pow(kMostNoise / least, random.Uniform());
  Descent::Shaking shaking{.noise = static_cast<float>(noise), .passes = 1};
  if (random.Uniform() < kOneClusterChance) shaking.cluster = random.Below(k);
  if (random.Uniform() < kLeaveOutChance) {
    shaking.leave_out = true;
    shaking.passes = 1 + static_cast<int>(random.Below(kMostLeaveOutPasses));
  }
  descent.Shake(shaking, random);
}

// Makes a shake for each place of `reached`, the first being shake number `first`.
// A loss of `temperature` in score is accepted with chance 1/e.
Candidate RunChain(const Problem& problem, const Candidate& parent, std::size_t first,
                   double temperature, Descent& descent, std::span<Ending> reached) {
  const bool coarse = problem.precision() == Descent::Precision::kCoarse;
  descent.Start(parent.centroids);
  Candidate best = descent.Converge(coarse ? problem.precision() : Descent::Precision::kFine);
  Ending current = best;
  descent.Save();
  for (std::size_t n = 0; n < reached.size(); ++n) {
    Random random(problem.options().seed, Stream::kShake, first + n);
    if (random.Uniform() < (coarse ? kCoarseMoveChance : kMoveChance)) {
      MoveCentroid(random, descent);
    } else {
      ShakeBorders(problem, random, descent);
    }
    const double least_score = current.score + temperature * std::log(random.Uniform());
    const auto is_accepted = [&](const Ending& end, double slack) {
      return !problem.IsSame(end, current) && end.score + slack > least_score;
    };
    Candidate child = descent.Converge(problem.precision());
    if (!coarse && is_accepted(child, kRoughScoreError))
      child = descent.Converge(Descent::Precision::kFine);
    reached[n] = child;
    if (!is_accepted(child, 0)) {
      descent.Restore();
      continue;
    }
    descent.Save();
    current = child;
    if (child.score > best.score) best = std::move(child);
  }
  return best;
}

}  // namespace

std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> parents, std::size_t shakes,
                              std::vector<Ending>& reached) {
  const std::size_t rounds =
      std::clamp<std::size_t>(shakes / (kLeastShakesInRound * kChains), 1, kMostRounds);
  const std::size_t chains = std::min(kChains, shakes);
  reached.resize(reached.size() + shakes);
  const std::span<Ending> ends = std::span(reached).last(shakes);
  for (std::size_t round = 0; round < rounds; ++round) {
    problem.control().Report("refinement", round * shakes / rounds, shakes);
    const std::size_t rounds_left = rounds - 1 - round;
    const std::size_t used = std::min(parents.size(), 1 + chains * rounds_left / rounds);
    const double share_left = static_cast<double>(rounds_left) / static_cast<double>(rounds);
    const double temperature = kTemperature / static_cast<double>(problem.rounded().size()) *
                               std::pow(share_left, kCoolingPower);
    std::vector<Candidate> children(chains);
    problem.ForEach(chains, [&](std::size_t n, Descent& descent) {
      const std::size_t begin = (round * chains + n) * shakes / (rounds * chains);
      const std::size_t end = (round * chains + n + 1) * shakes / (rounds * chains);
      children[n] = RunChain(problem, parents[n % used], begin, temperature, descent,
                             ends.subspan(begin, end - begin));
    });
    parents = problem.Rank(std::move(children));
  }
  const double best = parents.front().score;
  std::erase_if(parents, [&](const Candidate& fit) { return fit.score < best - kFinalistWithin; });
  return parents;
}

}  // namespace cotail::core
