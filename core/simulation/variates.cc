#include "core/simulation/variates.h"

#include <numbers>

namespace cotail::core {

const Ziggurat& Ziggurat::Get() {
  static const Ziggurat ziggurat;
  return ziggurat;
}

Ziggurat::Ziggurat() {
  // The one start of the tail for which 256 strips end exactly at the top.
  constexpr double kTail = 3.6541528853610088;
  edges_[1] = kTail;
  heights_[1] = std::exp(-kTail * kTail / 2);
  const double area = kTail * heights_[1] +
                      std::sqrt(std::numbers::pi / 2) * std::erfc(kTail / std::numbers::sqrt2);
  edges_[0] = area / heights_[1];
  for (std::size_t s = 2; s < kStrips; ++s) {
    heights_[s] = heights_[s - 1] + area / edges_[s - 1];
    edges_[s] = std::sqrt(-2 * std::log(heights_[s]));
  }
  heights_[kStrips] = 1;
}

double Ziggurat::DrawTail(Random& random) const {
  while (true) {
    const double excess = DrawExponential(random) / edges_[1];
    if (2 * DrawExponential(random) > excess * excess) return edges_[1] + excess;
  }
}

bool Ziggurat::IsUnderDensity(std::size_t strip, double x, Random& random) const {
  return std::lerp(heights_[strip], heights_[strip + 1], random.Uniform()) < std::exp(-x * x / 2);
}

}  // namespace cotail::core
