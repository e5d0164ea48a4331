#include "core/tails/episodes.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <unordered_map>
#include <utility>

#include "core/tails/exceedances.h"

namespace cotail::core {

double EpisodeThreshold(const Standardized& data, std::size_t j) {
  return FrechetOfRank(0.5 * LeastRankAbove(data, j, kEpisodeLevel), data.present(j));
}

void GroupInRow::Clear() {
  above_.clear();
  strength_ = 0;
}

void GroupInRow::Add(double strength, double value, double threshold) {
  strength_ += strength;
  if (value >= threshold) above_.push_back({value, strength});
}

double GroupInRow::Size() {
  std::ranges::sort(above_, std::greater(),
                    [](const Member& member) { return std::pair(member.value, member.strength); });
  double strength = 0;
  for (std::size_t n = 0; n < above_.size(); ++n) {
    strength += above_[n].strength;
    if (n > 0 && 2 * strength >= strength_) return above_[n].value;
  }
  return 0;
}

std::vector<double> GroupSizes(const Standardized& data, const GroupMembers& group, double level) {
  // A pass down the columns finds the few rows that are worth the full rule.
  constexpr float kNearlyHalf = 0.49F;
  std::vector<float> lead(data.rows());
  std::vector<std::uint32_t> least;
  std::vector<std::uint32_t> room;
  for (std::size_t n = 0; n < group.columns.size(); ++n) {
    const std::size_t j = group.columns[n];
    const auto doubled = data.ranks(j, room);
    const std::uint32_t bar = least.emplace_back(LeastRankAbove(data, j, level));
    const auto strength = static_cast<float>(group.strengths[n]);
    const std::uint32_t gap = GapRank(data, j);
    for (std::size_t i = 0; i < doubled.size(); ++i) {
      const float share = static_cast<float>(doubled[i] >= bar) - kNearlyHalf;
      lead[i] += doubled[i] == gap ? 0 : strength * share;
    }
  }

  std::vector<double> sizes(data.rows());
  GroupInRow row;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    if (lead[i] <= 0) continue;
    row.Clear();
    for (std::size_t n = 0; n < group.columns.size(); ++n) {
      const std::size_t j = group.columns[n];
      if (data.present(j) < data.rows() && !HasBit(PresentRows(data, j), i)) continue;
      const std::uint32_t doubled = data.rank(i, j);
      const double value = doubled >= least[n] ? FrechetOfRank(0.5 * doubled, data.present(j)) : 0;
      // The ranks have decided, so any value above 0 passes.
      row.Add(group.strengths[n], value, std::numeric_limits<double>::min());
    }
    sizes[i] = row.Size();
  }
  return sizes;
}

// Next to each other for independent rows, and about an event's length otherwise.
std::size_t EpisodeReach(double persistence) {
  return static_cast<std::size_t>(std::lround(2 * persistence - 1));
}

std::vector<Episode> JoinEpisodes(const Standardized& data, std::span<const double> sizes,
                                  std::size_t reach) {
  std::vector<Episode> episodes;
  std::size_t last_place = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] <= 0) continue;
    const std::size_t row = data.source_row(i);
    if (episodes.empty() || data.place(i) - last_place > reach)
      episodes.push_back({.first_row = row});
    last_place = data.place(i);
    Episode& episode = episodes.back();
    episode.last_row = row;
    if (sizes[i] > episode.size) {
      episode.peak_row = row;
      episode.size = sizes[i];
    }
  }
  return episodes;
}

void NameExtremeColumns(
    const Standardized& data, std::span<const std::size_t> columns,
    std::span<const Episode> episodes, double level,
    const std::function<void(const Episode&, std::span<const std::size_t>)>& take) {
  // Rows that were put in the order of their times have numbers in no order.
  std::unordered_map<std::size_t, std::size_t> used;
  for (const Episode& episode : episodes) used[episode.first_row] = used[episode.last_row] = 0;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    if (const auto found = used.find(data.source_row(i)); found != used.end()) found->second = i;
  }
  std::vector<double> peaks(data.columns());
  for (const Episode& episode : episodes) {
    const std::size_t first = used[episode.first_row];
    const std::size_t last = used[episode.last_row];
    std::vector<std::size_t> extreme;
    for (const std::size_t j : columns) {
      std::uint32_t peak = 0;
      for (std::size_t i = first; i <= last; ++i) peak = std::max(peak, data.rank(i, j));
      if (peak < LeastRankAbove(data, j, level)) continue;
      peaks[j] = peak / (static_cast<double>(data.present(j)) + 1);
      extreme.push_back(j);
    }
    std::ranges::stable_sort(extreme, std::greater(), [&](std::size_t j) { return peaks[j]; });
    take(episode, extreme);
  }
}

}  // namespace cotail::core
