#include "core/tails/episodes.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <utility>

#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

// So many ranks are gathered at a time, a column after the other.
constexpr std::size_t kGatheredRanks = std::size_t{1} << 17U;

// The few rows that are worth the full rule: those where nearly half of the strength is above the
// level. A gap counts as half above.
RowBits LikelyRows(const Standardized& data, const GroupMembers& group,
                   std::span<const std::uint32_t> least, const Control& control) {
  constexpr float kNearlyHalf = 0.49F;
  std::vector<float> above(data.rows());
  RowBits bits(WordsFor(data.rows()));
  std::vector<std::uint32_t> room;
  float total = 0;
  for (std::size_t n = 0; n < group.columns.size(); ++n) {
    control.ThrowIfCancelled();
    const std::size_t j = group.columns[n];
    const auto strength = static_cast<float>(group.strengths[n]);
    total += strength;
    MarkAtLeast(data.ranks(j, room).data(), data.rows(), least[n], bits.data());
    ForEachBit(bits, [&](std::size_t i) { above[i] += strength; });
    ForEachGap(PresentRows(data, j), 0, data.rows(),
               [&](std::size_t i) { above[i] += strength / 2; });
    std::ranges::fill(bits, 0);
  }
  for (std::size_t i = 0; i < above.size(); ++i) {
    if (above[i] > kNearlyHalf * total) SetBit(bits, i);
  }
  return bits;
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
  const std::size_t members = group.columns.size();
  std::vector<std::uint32_t> least(members);
  for (std::size_t n = 0; n < members; ++n)
    least[n] = LeastRankAbove(data_, group.columns[n], level);
  std::vector<std::uint32_t> rows;
  GroupInRow row;
  const auto add_rows = [&] {
    control.ThrowIfCancelled();
    std::vector<std::uint32_t> ranks(rows.size() * members);  // 0 for a gap.
    for (std::size_t n = 0; n < members; ++n) {
      const auto present = PresentRows(data_, group.columns[n]);
      for (std::size_t r = 0; r < rows.size(); ++r) {
        if (!present.empty() && !HasBit(present, rows[r])) continue;
        ranks[r * members + n] = data_.rank(rows[r], group.columns[n]);
      }
    }
    for (std::size_t r = 0; r < rows.size(); ++r) {
      row.Clear();
      for (std::size_t n = 0; n < members; ++n) {
        const std::uint32_t doubled = ranks[r * members + n];
        if (doubled == 0) continue;
        const double quantile = 0.5 * doubled / (data_.present(group.columns[n]) + 1.0);
        // The ranks have decided, so any quantile passes or none.
        row.Add(group.strengths[n], quantile, doubled >= least[n] ? 0 : 1);
      }
      if (const double quantile = row.Size(); quantile > 0) Add(rows[r], -1 / std::log(quantile));
    }
    rows.clear();
  };
  ForEachBit(LikelyRows(data_, group, least, control), [&](std::size_t i) {
    rows.push_back(i);
    if (rows.size() * members >= kGatheredRanks) add_rows();
  });
  add_rows();
}

std::size_t EpisodeList::WorkBytes(std::size_t rows, std::size_t columns) {
  return std::max(9 * rows, rows + 8 * std::min(kGatheredRanks, rows * columns)) + 64 * columns;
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
