#include <algorithm>
#include <cmath>
#include <string>

#include "core/message.h"
#include "cotail/core/percent.h"
#include "cotail/core/sweep.h"

namespace cotail::core {
namespace {

// These were settled on simulated models; docs/benchmarks.md has the hit rates.
constexpr double kLevelSlope = 0.125;    // Of the mean gain of a cluster so far.
constexpr double kLeastGain = 0.02;      // Over one cluster.
constexpr double kLeastExplained = 0.5;  // For a k to be clear.
constexpr double kLeastShrinkage = 0.15;

// Whether no later point explains much more than point `at`. The allowance grows
// by half for each further cluster, since noise alone adds a little with each.
bool StopsRising(std::span<const SweepPoint> points, std::size_t at) {
  const double reached =
      std::ranges::max(points.first(at + 1), {}, &SweepPoint::dependence_explained)
          .dependence_explained;
  const double mean_gain =
      (reached - points[0].dependence_explained) / static_cast<double>(points[at].k - 1);
  return mean_gain > 0 && std::ranges::all_of(points.subspan(at + 1), [&](const SweepPoint& later) {
           const auto further = static_cast<double>(later.k - points[at].k);
           return later.dependence_explained - reached <
                  kLevelSlope * mean_gain * (further + 1) / 2;
         });
}

// The mean over the face angles.
double LargestFace(const SweepPoint& point) {
  double sum = 0;
  for (const SweepFaces& faces : point.faces) sum += static_cast<double>(faces.largest_face);
  return sum / static_cast<double>(std::max<std::size_t>(point.faces.size(), 1));
}

// The paper's rule. One column is no change.
bool LargestFaceShrinks(const SweepPoint& point, const SweepPoint& next) {
  const double shrinkage = LargestFace(point) - LargestFace(next);
  return shrinkage >= 2 && shrinkage > kLeastShrinkage * LargestFace(point);
}

// Says where the paper's rule alone would have stopped, if that is sooner.
std::string DescribeLargestFace(std::span<const SweepPoint> points, std::size_t at) {
  std::size_t since = at;
  while (since > 1 && std::abs(LargestFace(points[since - 1]) - LargestFace(points[at])) < 1) {
    --since;
  }
  if (since == at) return ", and the largest face stops shrinking.";
  return ". The largest face, which the paper goes by, has been level since k = " +
         std::to_string(points[since].k) + ".";
}

Suggestion Unclear(std::size_t candidate, const std::string& reason) {
  return {std::nullopt, candidate, reason};
}

}  // namespace

Suggestion SuggestK(std::span<const SweepPoint> points) {
  RequireOption(!points.empty(), "the number of points", 0, "at least 1");
  const auto of_another_method = [&](const SweepPoint& point) {
    return point.method != points[0].method;
  };
  points = points.first(std::ranges::find_if(points, of_another_method) - points.begin());
  for (std::size_t n = 0; n < points.size(); ++n) {
    RequireOption(n == 0 ? points[n].k == 1 : points[n].k > points[n - 1].k, "the k of a point",
                  static_cast<double>(points[n].k), "1 at first, and then rising");
  }
  if (points.size() == 1) return Unclear(1, "Only k = 1 was tried.");

  const std::size_t min_k = points[1].k == 2 ? 1 : points[1].k;
  const double by_one = points[0].dependence_explained;
  const double best =
      std::ranges::max(points, {}, &SweepPoint::dependence_explained).dependence_explained;
  if (best == 0) {
    return Unclear(min_k, "No two columns are extreme together clearly more often than by chance.");
  }
  if (best - by_one <= kLeastGain && by_one >= kLeastExplained) {
    return Unclear(min_k, "One cluster explains " + Percent(by_one) +
                              " of the tail dependence between columns, and more add next to "
                              "nothing: the columns act as one group.");
  }

  std::size_t at = 1;
  while (at + 1 < points.size() && !StopsRising(points, at)) ++at;
  while (at + 1 < points.size() && LargestFaceShrinks(points[at], points[at + 1])) ++at;
  const std::size_t k = points[at].k;
  const std::string count = std::to_string(k);
  const std::string explained = "A fit of " + count + " clusters explains " +
                                Percent(points[at].dependence_explained) +
                                " of the tail dependence between columns";
  if (at + 1 == points.size()) {
    return Unclear(k, explained + ", but the curves have not levelled off by the largest k tried.");
  }
  if (points[at].dependence_explained < kLeastExplained) {
    return Unclear(k, explained + ", which is little, and more clusters do not help.");
  }
  if (points[at].dependence_explained - by_one <= kLeastGain) {
    return Unclear(k, explained + ", but one cluster does almost as well.");
  }
  if (k == min_k) {
    return Unclear(k, explained + " and more add little, but fewer were not tried.");
  }
  return {k, k, explained + "; more add little" + DescribeLargestFace(points, at)};
}

}  // namespace cotail::core
