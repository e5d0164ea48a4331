#include <algorithm>
#include <string>

#include "core/message.h"
#include "cotail/core/sweep.h"

namespace cotail::core {

// The paper's rule: the k at which the largest face stops shrinking.
Suggestion SuggestK(std::span<const SweepPoint> points) {
  RequireOption(!points.empty(), "the number of points", 0, "at least 1");
  points = points.first(std::ranges::count(points, points[0].method, &SweepPoint::method));
  const auto largest = [](const SweepPoint& point) {
    double sum = 0;
    for (const SweepFaces& faces : point.faces) sum += static_cast<double>(faces.largest_face);
    return sum;
  };
  std::size_t at = 0;
  for (std::size_t n = 1; n < points.size() && n <= at + 3; ++n) {
    if (largest(points[n]) < 0.85 * largest(points[at])) at = n;
  }
  const std::size_t k = points[at].k;
  if (k == 1 || at + 1 == points.size()) {
    return {std::nullopt, k, "The largest face does not level off within the range of k."};
  }
  return {k, k, "The largest face stops shrinking at k = " + std::to_string(k) + "."};
}

}  // namespace cotail::core
