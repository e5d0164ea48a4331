#include "cotail/core/faces.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/message.h"

namespace cotail::core {
namespace {

// (2 / pi) arccos sqrt(inside), from the squares outside the face too: arccos
// alone cannot tell angles below 1e-8 from 0.
double AngleToFace(double inside, double outside) {
  return 2 / std::numbers::pi * std::atan2(std::sqrt(outside), std::sqrt(inside));
}

}  // namespace

void Validate(const FaceRule& rule) {
  if (rule.kind == FaceRule::Kind::kAngle) {
    RequireOption(rule.value > 0 && rule.value < 1, "face.angle", rule.value,
                  "above 0 and below 1");
  } else {
    RequireOption(rule.value >= 0 && rule.value < 1,
                  rule.kind == FaceRule::Kind::kLevel ? "face.level" : "face.share", rule.value,
                  "at least 0 and below 1");
  }
}

Face FindFace(std::span<const double> centroid, const FaceRule& rule,
              std::span<const double> participation) {
  Validate(rule);
  const std::size_t d = centroid.size();
  RequireOption(rule.kind != FaceRule::Kind::kShare || participation.size() == d,
                "the length of participation", static_cast<double>(participation.size()),
                "the centroid's");
  std::vector<std::size_t> order(d);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return centroid[a] > centroid[b]; });
  std::vector<double> rest(d + 1);  // The squares from each place in `order` on.
  for (std::size_t n = d; n-- > 0;) rest[n] = rest[n + 1] + centroid[order[n]] * centroid[order[n]];

  Face face;
  double inside = 0;
  double outside = 0;
  for (std::size_t n = 0; n < d; ++n) {
    const std::size_t j = order[n];
    const bool belongs =
        rule.kind == FaceRule::Kind::kAngle
            ? AngleToFace(inside, rest[n]) >= rule.value && face.columns.size() == n
            : (rule.kind == FaceRule::Kind::kLevel ? centroid : participation)[j] > rule.value;
    if (belongs) face.columns.push_back(j);
    (belongs ? inside : outside) += centroid[j] * centroid[j];
  }
  face.angle = AngleToFace(inside, outside);
  return face;
}

}  // namespace cotail::core
