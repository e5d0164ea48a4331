#include "cotail/core/search.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <utility>

#include "core/engine/angles.h"
#include "core/engine/descent.h"
#include "core/engine/finish.h"
#include "core/engine/problem.h"
#include "core/message.h"
#include "core/random.h"

namespace cotail::core {
namespace {

// Above this, restarts drop their centroids, and the few that matter run again.
constexpr std::size_t kMostKeptBytes = std::size_t{16} << 20U;
// A start tries one relocation for each cluster, up to this many, as each costs a descent.
constexpr std::size_t kMostRelocations = 16;
// Finishing a fit of many angles costs several restarts, and a poor fit the most. One that is
// this far behind, ten times the error in its score, is not finished.
constexpr double kHopeless = 10 * Descent::kCoarseScoreError;

// Descends on the sample, where the long first steps are cheap, and tries a few
// other places for a centroid there.
std::vector<float> StartFromSample(const Problem& problem, Random& random) {
  const std::size_t k = problem.options().k;
  Descent descent(*problem.sample(), problem.options(), problem.control());
  descent.Start(problem.sample()->Draw(k, random));
  Candidate best = descent.Converge(Descent::Precision::kCoarse);
  descent.Save();
  for (std::size_t tries = std::min(k, kMostRelocations); tries > 0; --tries) {
    descent.Relocate(random);
    Candidate end = descent.Converge(Descent::Precision::kCoarse);
    if (end.score > best.score) {
      best = std::move(end);
      descent.Save();
    } else {
      descent.Restore();
    }
  }
  return best.centroids;
}

Candidate Restart(const Problem& problem, std::size_t restart, Descent& descent) {
  Random random(problem.options().seed, Stream::kRestart, restart);
  descent.Start(problem.sample() ? StartFromSample(problem, random)
                                 : problem.rounded().Draw(problem.options().k, random));
  return descent.Converge(problem.precision());
}

// Fills the places of `ends` that `wanted` lists, counting from restart `first`.
void RunSomeRestarts(Problem& problem, std::size_t first, const std::vector<std::size_t>& wanted,
                     std::vector<Candidate>& ends) {
  const std::size_t bytes = sizeof(float) * problem.options().k * problem.rounded().width();
  std::atomic<std::size_t> done = 0;
  problem.control().Report("restarts", 0, wanted.size());
  problem.ForEach(wanted.size(), [&](std::size_t n, Descent& descent) {
    Candidate& end = ends[wanted[n]] = Restart(problem, first + wanted[n], descent);
    if (bytes * wanted.size() > kMostKeptBytes) end.centroids = std::vector<float>();
    problem.control().Report("restarts", ++done, wanted.size());
  });
}

std::vector<Candidate> RunAllRestarts(Problem& problem, std::span<const RestartOutcome> known) {
  std::vector<Candidate> ends(problem.options().restarts);
  std::vector<bool> is_known(ends.size());
  for (const RestartOutcome& outcome : known) {
    RequireOption(outcome.restart < ends.size(), "a known restart",
                  static_cast<double>(outcome.restart), "below the number of restarts");
    RequireOption(outcome.score >= 0 && outcome.score < 2, "a known score", outcome.score,
                  "from 0 to 1");
    ends[outcome.restart] = {{outcome.score, outcome.partition}};
    is_known[outcome.restart] = true;
  }
  std::vector<std::size_t> wanted;
  for (std::size_t r = 0; r < ends.size(); ++r) {
    if (!is_known[r]) wanted.push_back(r);
  }
  RunSomeRestarts(problem, 0, wanted, ends);
  return ends;
}

// The first `most` of `order` that differ in their clusters, with their centroids.
std::vector<Candidate> TakeDistinct(Problem& problem, const std::vector<Candidate>& ends,
                                    const std::vector<std::size_t>& order, std::size_t most) {
  std::vector<std::size_t> restarts;
  std::vector<Candidate> taken;
  for (const std::size_t r : order) {
    if (taken.size() == most) break;
    if (problem.Contains(taken, ends[r])) continue;
    restarts.push_back(r);
    taken.push_back(ends[r]);
  }
  problem.ForEach(taken.size(), [&](std::size_t n, Descent& descent) {
    if (taken[n].centroids.empty()) taken[n] = Restart(problem, restarts[n], descent);
  });
  return taken;
}

// The restarts that beat all before them. Finishing can change a score, so all
// of these are finished: more restarts then only add to the finalists, and can
// never give a worse result.
std::vector<Candidate> RunningBests(Problem& problem, const std::vector<Candidate>& ends) {
  std::vector<std::size_t> bests = {0};
  for (std::size_t r = 1; r < ends.size(); ++r) {
    if (ends[r].score > ends[bests.back()].score + problem.resolution()) bests.push_back(r);
  }
  return TakeDistinct(problem, ends, bests, bests.size());
}

std::vector<Candidate> BestRestarts(Problem& problem, const std::vector<Candidate>& ends) {
  std::vector<std::size_t> order(ends.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t r) { return ends[r].score; });
  return TakeDistinct(problem, ends, order, kChains);
}

Fit FinishCandidate(const Problem& problem, const Candidate& candidate, Descent& descent) {
  descent.Start(candidate.centroids);
  const std::vector<float> fine = descent.Converge(Descent::Precision::kFine).centroids;
  Fit fit{problem.rounded().Unpad(fine),
          {descent.labels().begin(), descent.labels().end()},
          {descent.cosines().begin(), descent.cosines().end()}};
  return Finish(problem.exact(), std::move(fit), problem.options().method, problem.control());
}

// Finishes the finalists and returns the best, with the counts of work filled in.
Fit ChooseWinner(Problem& problem, std::vector<Candidate> finalists,
                 const std::vector<Ending>& reached) {
  if (problem.sample()) {
    const double top = std::ranges::max(finalists, {}, &Ending::score).score;
    std::erase_if(finalists, [&](const Ending& end) { return end.score < top - kHopeless; });
  }
  std::mutex mutex;
  Fit best;
  std::size_t winner = finalists.size();
  problem.control().Report("finishing", 0, 1);
  problem.ForEach(finalists.size(), [&](std::size_t n, Descent& descent) {
    Fit fit = FinishCandidate(problem, finalists[n], descent);
    const Select select = problem.options().select;
    const std::lock_guard lock(mutex);
    // Of equal scores, the first wins.
    if (winner < finalists.size() &&
        std::pair(ScoreOf(fit, select), winner) < std::pair(ScoreOf(best, select), n))
      return;
    best = std::move(fit);
    winner = n;
  });
  const Ending& rough = finalists[winner];
  const std::uint64_t exact = HashPartition(best.labels, problem.options().k);
  best.descents = reached.size();
  // A descent that was taken further before it won may match in neither way.
  best.descents_at_best =
      std::max<std::size_t>(1, std::ranges::count_if(reached, [&](const Ending& end) {
                              return problem.IsSame(end, rough) || end.partition == exact;
                            }));
  best.iterations += problem.passes();
  return best;
}

}  // namespace

void Validate(const SearchOptions& options) {
  // Labels pass through the kernel as floats.
  RequireOption(options.k >= 1, "k", 0, "at least 1");
  RequireOption(options.k < (1U << 24U), "k", static_cast<double>(options.k), "below 16777216");
  RequireOption(options.restarts >= 1, "restarts", 0, "at least 1");
}

std::size_t DefaultRefine(std::size_t angles, std::size_t columns, std::size_t k) {
  // Descents times the products of a pass, so that refinement takes about as long at any size.
  constexpr std::size_t kWork = 12'000'000'000;
  // What a pass spends on an angle besides its products, as further columns and clusters.
  constexpr std::size_t kExtraColumns = 32;
  constexpr std::size_t kExtraClusters = 4;
  // Small problems have few fixed points, and would only find the same ones again.
  constexpr std::size_t kMostPerCluster = 800;
  if (k <= 1) return 0;
  const std::size_t pass =
      std::max<std::size_t>(angles, 1) * (columns + kExtraColumns) * (k + kExtraClusters);
  return std::clamp(kWork / pass, 2 * kChains, kMostPerCluster * k);
}

Fit SearchWith(Kernels kernels, const Matrix& angles, const SearchOptions& options,
               const Control& control, std::span<const RestartOutcome> known) {
  Problem problem(angles, options, control, kernels);
  const std::vector<Candidate> ends = RunAllRestarts(problem, known);
  std::vector<Ending> reached(ends.begin(), ends.end());

  std::vector<Candidate> finalists = RunningBests(problem, ends);
  const std::size_t shakes =
      options.refine.value_or(DefaultRefine(angles.rows(), angles.columns(), options.k));
  if (shakes > 0) {
    for (Candidate& fit : Refine(problem, BestRestarts(problem, ends), shakes, reached)) {
      if (!problem.Contains(finalists, fit)) finalists.push_back(std::move(fit));
    }
  }
  return ChooseWinner(problem, std::move(finalists), reached);
}

Fit Search(const Matrix& angles, const SearchOptions& options, const Control& control,
           std::span<const RestartOutcome> known) {
  return SearchWith(Kernels(), angles, options, control, known);
}

std::vector<RestartOutcome> RunRestarts(const Matrix& angles, const SearchOptions& options,
                                        std::size_t begin, std::size_t end,
                                        const Control& control) {
  RequireOption(begin <= end && end <= options.restarts, "the end of the range of restarts",
                static_cast<double>(end), "between its beginning and the number of restarts");
  Problem problem(angles, options, control);
  std::vector<Candidate> ends(end - begin);
  std::vector<std::size_t> all(ends.size());
  std::iota(all.begin(), all.end(), 0);
  RunSomeRestarts(problem, begin, all, ends);
  std::vector<RestartOutcome> outcomes;
  outcomes.reserve(ends.size());
  for (const std::size_t n : all) outcomes.push_back({begin + n, ends[n].score, ends[n].partition});
  return outcomes;
}

Fit Descend(const Matrix& angles, const Matrix& centroids, Method method, const Control& control) {
  RequireOption(centroids.columns() == angles.columns(), "the length of a centroid",
                static_cast<double>(centroids.columns()), "that of a direction");
  const SearchOptions options{.k = centroids.rows(), .method = method};
  Problem problem(angles, options, control);
  const Candidate start{{}, problem.rounded().Pad(UnitRows(centroids))};
  return ChooseWinner(problem, {start}, {start});
}

}  // namespace cotail::core
