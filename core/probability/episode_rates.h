// How many episodes the rows above a level make, where extremes last.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cotail/core/scratch.h"

namespace cotail::core {

// An episode is counted at its peak: a value above 0 with no larger one within `gap` rows. So a
// higher level never has more of them. With no gap, each row is an episode.
class EpisodeRates {
 public:
  EpisodeRates() = default;
  // `places` rise, and tell where each value stands among all rows.
  EpisodeRates(std::span<const float> values, std::span<const std::size_t> places, std::size_t gap,
               Scratch* scratch);

  // The episodes that start in a row, at the level that a `share` of the rows passes.
  double RateOf(double share) const;
  // The inverse. It is 1 for a rate that no level has.
  double ShareOf(double rate) const;
  // The standard error of the logarithm of an episode's length there.
  double ErrorOfLength(double share) const;
  // The rate of the level with the most episodes.
  double most() const { return rates_.back(); }

 private:
  // Both rise. Between them, and from 0 to the first, the one is linear in the other.
  ScratchVector<float> shares_ = {1};
  ScratchVector<float> rates_ = {1};
};

// The indices of the `count` largest peaks, largest first.
std::vector<std::uint32_t> LargestPeaks(std::span<const float> values,
                                        std::span<const std::size_t> places, std::size_t gap,
                                        std::size_t count);

}  // namespace cotail::core
