#include "core/probability/episode_rates.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace cotail::core {
namespace {

// Rare episodes are taken to last as long as the largest few: this many times the root of the
// number that the rows have room for. Fewer would be noisy, and more would be common ones.
constexpr double kMeasuredEpisodes = 0.75;
// The error of that length, for each factor of e beyond them. Under some laws it stays the same,
// and a Gaussian series' halves over five such factors.
constexpr double kDriftOfLength = 0.1;

double Interpolate(std::span<const float> from, std::span<const float> to, double at) {
  const std::size_t k = std::ranges::lower_bound(from, at) - from.begin();
  if (k == from.size()) return to.back();
  if (k == 0) return at * to[0] / from[0];
  return std::lerp(to[k - 1], to[k], (at - from[k - 1]) / (from[k] - from[k - 1]));
}

}  // namespace

std::vector<std::uint32_t> LargestPeaks(std::span<const float> values,
                                        std::span<const std::size_t> places, std::size_t gap,
                                        std::size_t count) {
  const auto is_peak = [&](std::size_t i) {
    for (std::size_t step = 1; step <= gap; ++step) {
      const bool has_before = i >= step && places[i] - places[i - step] <= gap;
      const bool has_after = i + step < values.size() && places[i + step] - places[i] <= gap;
      if (has_before && values[i - step] >= values[i]) return false;
      if (has_after && values[i + step] > values[i]) return false;
    }
    return values[i] > 0;
  };
  std::vector<std::uint32_t> peaks;
  peaks.reserve(values.size());
  for (std::uint32_t i = 0; i < values.size(); ++i) {
    if (is_peak(i)) peaks.push_back(i);
  }
  const auto order = [&](std::uint32_t i) { return std::pair(-values[i], i); };
  count = std::min(count, peaks.size());
  std::ranges::nth_element(peaks, peaks.begin() + static_cast<std::ptrdiff_t>(count), {}, order);
  peaks.resize(count);
  std::ranges::sort(peaks, {}, order);
  return peaks;
}

EpisodeRates::EpisodeRates(std::span<const float> values, std::span<const std::size_t> places,
                           std::size_t gap, Scratch* scratch) {
  if (gap == 0) return;
  const std::vector<std::uint32_t> peaks = LargestPeaks(values, places, gap, values.size());
  if (peaks.empty()) return;
  // Rows that are missing within an episode must not shorten it.
  std::vector<float> falling(values.begin(), values.end());
  for (std::size_t i = 1; i < values.size(); ++i) {
    const std::size_t apart = places[i] - places[i - 1];
    for (std::size_t step = 1; apart <= gap && step < apart; ++step) {
      falling.push_back(std::lerp(values[i - 1], values[i], static_cast<float>(step) / apart));
    }
  }
  hwy::Sorter()(falling.data(), falling.size(), hwy::SortDescending());

  const auto rows = static_cast<double>(falling.size());
  const auto measured = static_cast<std::size_t>(kMeasuredEpisodes * std::sqrt(rows / gap));
  shares_ = rates_ = ScratchVector<float>(scratch);
  shares_.reserve(peaks.size());
  rates_.reserve(peaks.size());
  for (std::size_t k = std::clamp<std::size_t>(measured, 1, peaks.size()); k <= peaks.size(); ++k) {
    const float peak = values[peaks[k - 1]];
    if (k < peaks.size() && values[peaks[k]] == peak) continue;
    const auto above = std::ranges::upper_bound(falling, peak, std::greater()) - falling.begin();
    shares_.push_back(static_cast<float>(above / rows));
    rates_.push_back(static_cast<float>(k / rows));
  }
}

double EpisodeRates::RateOf(double share) const { return Interpolate(shares_, rates_, share); }

double EpisodeRates::ErrorOfLength(double share) const {
  const double beyond = std::max(0.0, std::log(shares_[0] / share));
  return (1 - rates_[0] / shares_[0]) * kDriftOfLength * (1 + beyond);
}

double EpisodeRates::ShareOf(double rate) const {
  return rate > rates_.back() ? 1 : Interpolate(rates_, shares_, rate);
}

}  // namespace cotail::core
