#include "core/engine/light_search.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "core/engine/finish.h"
#include "core/engine/problem.h"

namespace cotail::core {
namespace {

// One descent in so many is a start, and the others refine the best starts. Each of a refinement's
// chains costs a descent before its first shake, so fewer shakes than twice the chains do not pay.
constexpr std::size_t kDescentsPerStart = 3;
constexpr std::size_t kLeastShakes = 2 * kChains;
// Most starts are random. Where groups overlap, the best fit for k is often unlike that for k - 1,
// and starting from neighbours alone finds the number of groups a third as often.
constexpr std::size_t kStartsPerNeighbourly = 4;
constexpr std::size_t kLeastStartsPerNeighbour = 2;

// Overwrites centroids of `start` with those of `neighbour`, less a random one if it has too many.
void Borrow(const std::vector<float>& neighbour, std::size_t width, Random& random,
            std::vector<float>& start) {
  std::vector<float> turned = neighbour;
  const auto first = static_cast<std::ptrdiff_t>(random.Below(turned.size() / width) * width);
  std::ranges::rotate(turned, turned.begin() + first);
  std::copy_n(turned.begin(), std::min(turned.size(), start.size()), start.begin());
}

Matrix BestOfFew(const Matrix& angles, const SearchOptions& options, std::size_t descents,
                 std::span<const Matrix* const> neighbours, const Control& control) {
  Problem problem(angles, options, control);
  const ShortAngles& rounded = problem.rounded();
  std::size_t shakes = descents - std::min(descents / kDescentsPerStart, LightSearch::kMostStarts);
  if (shakes < kLeastShakes) shakes = 0;
  std::vector<Candidate> fits(descents - shakes);
  const std::size_t neighbourly =
      std::max(kLeastStartsPerNeighbour * neighbours.size(), fits.size() / kStartsPerNeighbourly);
  problem.ForEach(fits.size(), [&](std::size_t n, Descent& descent) {
    Random random(options.seed, Stream::kLightSearch, Mix(Mix(options.k) + descents) + n);
    std::vector<float> start = rounded.Draw(options.k, random);
    if (n < neighbourly && !neighbours.empty())
      Borrow(rounded.Pad(*neighbours[n % neighbours.size()]), rounded.width(), random, start);
    descent.Start(start);
    fits[n] = descent.Converge(problem.precision());
  });
  fits = problem.Rank(std::move(fits));
  std::vector<Ending> reached;
  if (shakes > 0) fits = Refine(problem, std::move(fits), shakes, reached);
  return rounded.Unpad(fits.front().centroids);
}

}  // namespace

LightSearch::LightSearch(const Matrix& angles, const SearchOptions& options, std::size_t largest_k,
                         const Control& control)
    : angles_(angles), options_(options), control_(control) {
  if (angles.rows() <= kMostAngles) return;
  Matrix sample(kMostAngles, angles.columns(), control.scratch);
  for (std::size_t i = 0; i < kMostAngles; ++i)
    std::ranges::copy(angles.row(i * angles.rows() / kMostAngles), sample.row(i).begin());
  if (CountDistinctAngles(sample, largest_k) == largest_k) sample_ = std::move(sample);
}

Fit LightSearch::Run(std::size_t k, std::size_t descents,
                     std::span<const Matrix* const> neighbours) const {
  SearchOptions options = options_;
  options.k = k;
  const bool sampled = sample_.rows() > 0;
  const Matrix best =
      BestOfFew(sampled ? sample_ : angles_, options, descents, neighbours, control_);
  if (!sampled) return Descend(angles_, best, options.method, control_);

  const Problem problem(angles_, options, control_);
  Descent descent(problem.rounded(), options, control_);
  descent.Start(problem.rounded().Pad(best));
  const Candidate settled = descent.Converge(Descent::Precision::kCoarse);
  return Evaluate(problem.exact(), problem.rounded().Unpad(settled.centroids), options.method,
                  control_);
}

}  // namespace cotail::core
