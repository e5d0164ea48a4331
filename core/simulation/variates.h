// Draws from the distributions that the models are built of.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "core/random.h"

namespace cotail::core {

inline double DrawExponential(Random& random) { return -std::log(random.Uniform()); }

// Standard normal draws, by the ziggurat method of Marsaglia and Tsang.
class Ziggurat {
 public:
  static const Ziggurat& Get();

  double Draw(Random& random) const {
    while (true) {
      const std::uint64_t bits = random();
      const std::size_t strip = bits % kStrips;
      // The low bits chose the strip, so they are left out.
      const double x =
          static_cast<double>(static_cast<std::int64_t>(bits) >> 11) * 0x1p-52 * edges_[strip];
      if (std::abs(x) < edges_[strip + 1]) return x;
      if (strip == 0) return std::copysign(DrawTail(random), x);
      if (IsUnderDensity(strip, x, random)) return x;
    }
  }

 private:
  static constexpr std::size_t kStrips = 256;

  Ziggurat();
  double DrawTail(Random& random) const;
  bool IsUnderDensity(std::size_t strip, double x, Random& random) const;

  // Strips of equal area cover the density. Strip s reaches out to edges_[s], and
  // from heights_[s] up to heights_[s + 1]. Strip 0 also stands for the tail.
  std::array<double, kStrips + 1> edges_{};
  std::array<double, kStrips + 1> heights_{};
};

}  // namespace cotail::core
