#include "core/tails/episodes.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

// A group's cells are gathered a column after the other, for so many rows at a time.
std::size_t GatheredRows(std::size_t members) {
  return std::clamp<std::size_t>(100'000 / members, 1, 256);
}

}  // namespace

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

// Next to each other for independent rows, and about an event's length otherwise.
std::size_t EpisodeReach(double persistence) {
  return static_cast<std::size_t>(std::lround(2 * persistence - 1));
}

void EpisodeList::Add(std::size_t i, double size) {
  if (size <= 0) return;
  const std::size_t row = data_.source_row(i);
  if (count_ == 0 || data_.place(i) - last_place_ > reach_) {
    if (count_++ > 0 && episodes_.back().size <= outdone_) episodes_.pop_back();
    if (episodes_.size() / 2 > listed_) KeepLargest();
    episodes_.push_back({.first_row = row});
  }
  last_place_ = data_.place(i);
  Episode& episode = episodes_.back();
  episode.last_row = row;
  if (size > episode.size) {
    episode.peak_row = row;
    episode.size = size;
  }
}

void EpisodeList::KeepLargest() {
  std::ranges::stable_sort(episodes_, std::greater(), &Episode::size);
  if (episodes_.size() <= listed_) return;
  outdone_ = episodes_[listed_].size;
  episodes_.resize(listed_);
}

void EpisodeList::AddRowsOf(const GroupMembers& group, double level, const Control& control) {
  const Exceedances above(data_, level, TopTies::kAbove, control, group.columns);
  // Few rows are worth the full rule: those with nearly half of the strength, where a gap has half.
  constexpr float kNearlyHalf = 0.49F;
  std::vector<float> shares(data_.rows());
  const double total = std::accumulate(group.strengths.begin(), group.strengths.end(), 0.0);
  for (std::size_t n = 0; n < group.columns.size(); ++n) {
    const auto share = static_cast<float>(group.strengths[n] / total);
    above[n].ForEach([&](std::size_t i) { shares[i] += share; });
    ForEachGap(above[n].present, 0, shares.size(), [&](std::size_t i) { shares[i] += share / 2; });
  }
  std::vector<std::pair<std::size_t, GroupInRow>> rows(GatheredRows(group.columns.size()));
  for (std::size_t next = 0; next < shares.size();) {
    control.ThrowIfCancelled();
    std::size_t count = 0;
    for (; next < shares.size() && count < rows.size(); ++next) {
      if (shares[next] > kNearlyHalf) rows[count++].first = next;
    }
    for (std::size_t n = 0; n < group.columns.size(); ++n) {
      for (auto& [i, row] : std::span(rows).first(count)) {
        if (!above[n].IsPresent(i)) continue;
        const double quantile = above[n].Has(i) ? data_.quantile(i, group.columns[n]) : 0;
        // The ranks have decided, so any value above 0 passes.
        row.Add(group.strengths[n], quantile, std::numeric_limits<double>::min());
      }
    }
    for (auto& [i, row] : std::span(rows).first(count)) {
      if (const double quantile = row.Size(); quantile > 0) Add(i, -1 / std::log(quantile));
      row.Clear();
    }
  }
}

std::size_t EpisodeList::WorkBytes(std::size_t rows, std::size_t columns) {
  return Exceedances::Bytes(rows, columns) + 4 * rows + 32 * (columns + 2) * GatheredRows(columns);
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
