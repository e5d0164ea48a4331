// Extremes that travel: the check `lag`, and which of a group's columns lead.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <optional>
#include <ranges>
#include <set>

#include "core/checks/checks.h"
#include "core/checks/statistics.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/times.h"

namespace cotail::core::checking {
namespace {

// A day of hours. In a short table it is less, so that the advised window fits twelve times.
constexpr std::size_t kLongestLag = 24;
constexpr std::size_t kRowsPerLag = 24;
// Columns that peak at different points of one cycle meet again a cycle on, within this many rows.
constexpr std::size_t kFarthestRival = 150;
// Real rivers are a little closer a day apart than at once, and need no warning for that.
constexpr double kLeastLagRatio = 2;
constexpr double kLeastLagGain = 0.2;
constexpr double kFalseLagChance = 0.001;
// These bound the cost, which grows with a column's peaks: 4,000 pairs are tried at 10,000 rows.
constexpr std::size_t kMostLagPairs = 4096;
constexpr double kMostPeaksOfPairs = 800'000;

// Twice the root of the rows lie above it. Events that are rare in a long table then stand out, and
// two columns meet by chance four times at each lag, however long they are.
double PeakLevel(std::size_t rows) {
  return std::max(kHighQuantile, 1 - 2 / std::sqrt(static_cast<double>(rows)));
}

std::ptrdiff_t RowsFrom(const Standardized& data, std::size_t i, std::size_t k) {
  return static_cast<std::ptrdiff_t>(data.place(k)) - static_cast<std::ptrdiff_t>(data.place(i));
}

// Those of `count` rows from `first` on, which are fewer than 64.
std::uint64_t BitsAt(const RowSet& set, std::size_t first, std::size_t count) {
  const std::uint64_t low = set.bits[first / 64] >> (first % 64);
  const std::uint64_t high = set.bits[(first + count - 1) / 64] << 1U << (63 - first % 64);
  return (low | high) & ((std::uint64_t{1} << count) - 1);
}

// For each lag from -reach to reach, how often a row of `b` comes that long after one of `a`.
std::vector<double> CountAtLags(const Standardized& data, const RowSet& a, const RowSet& b,
                                std::size_t reach) {
  constexpr std::size_t kAtOnce = 63;
  std::vector<double> counts(2 * reach + 1);
  a.ForEach([&](std::size_t i) {
    const std::size_t end = std::min(i + reach + 1, data.rows());
    for (std::size_t first = i - std::min(i, reach); first < end; first += kAtOnce) {
      for (std::uint64_t bits = BitsAt(b, first, std::min(kAtOnce, end - first)); bits != 0;
           bits &= bits - 1) {
        const std::size_t at = reach + RowsFrom(data, i, first + std::countr_zero(bits));
        if (at < counts.size()) ++counts[at];
      }
    }
  });
  return counts;
}

// As core::Persistence, for the rows of `set`.
double PersistenceOfSet(const Standardized& data, const RowSet& set) {
  double sum = 0;
  for (const double count : CountAtLags(data, set, set, kLongestLag)) {
    sum += std::pow(Coincidence{count, set.count * set.share(), set.count}.excess(), 2);
  }
  return sum;
}

struct LaggedPair {
  std::size_t leader = 0;
  std::size_t follower = 0;
  std::size_t rows = 0;
  // Coincidence::excess at that lag, less the most at any rival.
  double gain = 0;
};

std::optional<LaggedPair> FindLag(const Exceedances& peaks, std::size_t j, std::size_t k,
                                  std::size_t reach, double bar) {
  const Standardized& data = peaks.data();
  // Columns on different clocks would seem to lag. That is for `no_overlap`.
  if (2 * peaks[j].RowsWith(peaks[k]) < std::max(peaks[j].present_count, peaks[k].present_count)) {
    return std::nullopt;
  }
  const std::vector<double> near = CountAtLags(data, peaks[j], peaks[k], reach);
  const std::size_t best = std::ranges::max_element(near) - near.begin();
  if (best == reach) return std::nullopt;
  if (best < reach) std::swap(j, k);
  Coincidence lagged = Compare(peaks[j], peaks[k]);
  Coincidence rival = lagged;
  lagged.count = near[best];
  const auto is_far_above = [&] {
    return lagged.excess() >=
           std::max(kLeastLagRatio * rival.excess(), rival.excess() + kLeastLagGain);
  };
  if (!is_far_above() || lagged.Score(1) < bar) return std::nullopt;

  const std::vector<double> far = CountAtLags(data, peaks[j], peaks[k], kFarthestRival);
  for (std::size_t at = 0; at < far.size(); ++at) {
    const bool is_rival = at <= kFarthestRival || at > kFarthestRival + 2 * kLongestLag;
    if (is_rival) rival.count = std::max(rival.count, far[at]);
  }
  const double persistence =
      std::sqrt(PersistenceOfSet(data, peaks[j]) * PersistenceOfSet(data, peaks[k]));
  if (!is_far_above() || lagged.Score(persistence) < bar) return std::nullopt;
  return LaggedPair{j, k, std::max(best, reach) - std::min(best, reach),
                    lagged.excess() - rival.excess()};
}

// Each column meets the next, and a few more at even distances around the table.
std::vector<LaggedPair> FindLags(const Standardized& data, const Columns& columns,
                                 std::size_t reach, const Control& control) {
  const double level = PeakLevel(data.rows());
  const Exceedances peaks(data, level, TopTies::kByRank, control, columns);
  const std::size_t d = columns.size();
  Columns distances(d / 2);
  std::iota(distances.begin(), distances.end(), 1);
  const auto affordable = static_cast<std::size_t>(kMostPeaksOfPairs / ((1 - level) * data.rows()));
  distances = Spread(distances, std::clamp(affordable, d, kMostLagPairs) / d);
  const double bar =
      ScoreOfChance(kFalseLagChance / static_cast<double>(2 * reach * d * distances.size()));
  std::vector<std::optional<LaggedPair>> found(d * distances.size());
  ForEachIndex(found.size(), control, [&](std::size_t n) {
    found[n] = FindLag(peaks, n % d, (n + distances[n / d]) % d, reach, bar);
  });
  std::vector<LaggedPair> pairs;
  for (const std::optional<LaggedPair>& pair : found) {
    if (!pair) continue;
    pairs.push_back({columns[pair->leader], columns[pair->follower], pair->rows, pair->gain});
  }
  return pairs;
}

// Of the rows within `reach` of row `i`, the first in which column `j` is highest.
std::size_t PeakNear(const Standardized& data, std::size_t j, std::size_t i, std::size_t reach) {
  const auto rows = std::views::iota(i - std::min(i, reach), std::min(i + reach + 1, data.rows()));
  return std::ranges::max(rows, {}, [&](std::size_t k) { return data.rank(k, j); });
}

// Their median, or 0 unless clearly more lie on its side of 0 than on the other: a sign test.
std::ptrdiff_t UsualDelay(std::vector<std::ptrdiff_t> delays) {
  constexpr double kClearScore = 2;
  const auto later = std::ranges::count_if(delays, [](auto delay) { return delay > 0; });
  const auto earlier = std::ranges::count_if(delays, [](auto delay) { return delay < 0; });
  if (std::abs(later - earlier) <= kClearScore * std::sqrt(later + earlier)) return 0;
  std::ranges::sort(delays);
  return delays[delays.size() / 2];
}

}  // namespace

std::optional<double> StepSeconds(const TableView& table) {
  const double step = UsualStep(table);
  return std::isinf(step) || table.clock.only_years ? std::nullopt : std::optional(step);
}

void CheckLags(const Prepared& table, const Columns& columns, const Control& control,
               Review& review) {
  const Standardized& data = table.unwindowed();
  const std::size_t reach = std::min(kLongestLag, data.rows() / kRowsPerLag);
  if (reach <= table.within_rows()) return;
  std::vector<LaggedPair> pairs = FindLags(data, Spread(columns, kMostLagColumns), reach, control);
  std::erase_if(pairs, [&](const LaggedPair& pair) { return pair.rows <= table.within_rows(); });
  if (pairs.empty()) return;

  std::set<std::size_t> lagging;
  for (const LaggedPair& pair : pairs) lagging.insert({pair.leader, pair.follower});
  const LaggedPair clearest = std::ranges::max(pairs, {}, &LaggedPair::gain);
  const std::size_t longest = std::ranges::max(pairs, {}, &LaggedPair::rows).rows;
  // Extremes a whole window apart share only one of its rows, and at half a window, half.
  const std::size_t window = 2 * longest;
  const TableView& view = data.table();
  // Months differ in length, so beyond a week a number of rows says it better.
  const std::optional<double> step = StepSeconds(view);
  const double seconds = step && *step <= 7 * kDaySeconds ? *step : 0;
  const auto words = [&](std::size_t rows) {
    return seconds > 0 ? DurationWords(seconds * rows) : PlainCount(rows, "row");
  };
  review.checks.push_back(
      MakeCheck("lag",
                "The extremes of " + view.DescribeColumn(clearest.follower) + " come " +
                    words(clearest.rows) + " after those of " +
                    view.DescribeColumn(clearest.leader) + " far more often than with them" +
                    (lagging.size() > 2 ? ", and " + PlainCount(lagging.size(), "column") +
                                              " lead or follow, by up to " + words(longest)
                                        : "") +
                    ". Count such extremes as together with `within=" +
                    (seconds > 0 ? DurationValue(seconds * window) : std::to_string(window)) + "`.",
                view, Columns(lagging.begin(), lagging.end())));
}

std::vector<std::size_t> MeasureLags(const Prepared& table, const Columns& columns) {
  const Standardized& data = table.unwindowed();
  // A group can be a chain, whose ends are more than one window apart.
  const std::size_t reach = 2 * table.within_rows();
  const double level = PeakLevel(data.rows());
  std::vector<std::size_t> peaks;
  const std::uint32_t least_peak = LeastRankAbove(data, columns[0], level);
  for (std::size_t i = 0; i < data.rows(); ++i) {
    if (data.rank(i, columns[0]) < least_peak) continue;
    if (PeakNear(data, columns[0], i, table.within_rows()) == i) peaks.push_back(i);
  }
  std::vector<std::ptrdiff_t> usual;
  for (const std::size_t j : columns) {
    const std::uint32_t least = LeastRankAbove(data, j, level);
    std::vector<std::ptrdiff_t> delays;
    for (const std::size_t i : peaks) {
      const std::size_t k = PeakNear(data, j, i, reach);
      if (data.rank(k, j) >= least) delays.push_back(RowsFrom(data, i, k));
    }
    usual.push_back(j == columns[0] ? 0 : UsualDelay(std::move(delays)));
  }
  std::vector<std::size_t> lags(usual.size());
  std::ranges::transform(usual, lags.begin(),
                         [first = std::ranges::min(usual)](auto delay) { return delay - first; });
  return lags;
}

}  // namespace cotail::core::checking
