// The check `trend`: finds the columns whose extremes are eras.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/checks/checks.h"
#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core::checking {
namespace {

enum class Wander : std::uint8_t {
  kNone,
  // Most of its ranks' variance lies between eras, or a fair part does and moves smoothly.
  // One long event can do that to a column now and then.
  kLikely,
  // Nearly all of it does, as in a random walk or a counter.
  kPlain,
};

struct DriftFinding {
  Wander wander = Wander::kNone;
  // Whether its level moves slowly under its noise, where a walk's is as rough at every scale.
  bool is_slow = false;
};

// Shares of the variance between eras. A random walk of any length has about 0.9, and a
// series that forgets in m rows has about 2 m over an era's rows.
constexpr double kPlainShare = 0.9;
constexpr double kLikelyShare = 0.8;
constexpr double kFairShare = 0.1;
// Von Neumann's correlation of successive eras. Independent eras pass it once in 10,000.
constexpr double kSmoothCorrelation = 0.75;
// Of the eras with time. They pass it about as seldom.
constexpr double kSteadyCorrelation = 0.8;
// The mean square of the eras' second differences, over the variance within one. A random walk of
// any length has about 6, and noise over a smooth drift has 6 over an era's independent rows.
constexpr double kSlowRoughness = 2;
constexpr std::size_t kFewestPerEra = 4;

DriftFinding DriftOf(const Standardized& data, const RowSet& high, std::size_t j) {
  // A column that is mostly zeros has spells, not a level that could drift.
  if (2 * std::size_t{data.lowest_rank(j)} > data.present(j)) return {};
  std::vector<double> ranks;
  for (const std::uint32_t i : RowsForEras(data.rows(), data.present(j))) {
    if (high.IsPresent(i)) ranks.push_back(data.rank(i, j));
  }
  const std::size_t length = ranks.size() / kEras;
  if (length < kFewestPerEra) return {};

  std::array<double, kEras> eras{};
  double mean = 0;
  double squares = 0;
  for (std::size_t era = 0; era < kEras; ++era) {
    const auto part = std::span(ranks).subspan(era * ranks.size() / kEras, length);
    for (const double rank : part) {
      eras[era] += rank;
      squares += rank * rank;
    }
    eras[era] /= static_cast<double>(length);
    mean += eras[era] / kEras;
  }
  const double total = squares / static_cast<double>(length) - kEras * mean * mean;
  double between = 0;
  double steps = 0;
  double bends = 0;
  double with_time = 0;
  for (std::size_t era = 0; era < kEras; ++era) {
    between += std::pow(eras[era] - mean, 2);
    with_time += (eras[era] - mean) * static_cast<double>(era);
    if (era > 0) steps += std::pow(eras[era] - eras[era - 1], 2);
    if (era > 1) bends += std::pow(eras[era] - 2 * eras[era - 1] + eras[era - 2], 2);
  }
  if (between <= 0 || total <= 0) return {};
  const bool is_slow = bends / (kEras - 2) < kSlowRoughness * (total - between) / kEras;
  if (between > kPlainShare * total) return {Wander::kPlain, is_slow};
  constexpr double kSquaresOfTime = kEras * (kEras * kEras - 1) / 12.0;
  const bool is_smooth =
      1 - steps / (2 * between) > kSmoothCorrelation ||
      std::abs(with_time) > kSteadyCorrelation * std::sqrt(between * kSquaresOfTime);
  if (between <= (is_smooth ? kFairShare : kLikelyShare) * total) return {};
  return {Wander::kLikely, is_slow};
}

std::string TrendAdvice(const PrepareOptions& options, bool is_slow) {
  if (is_slow && !options.detrend && options.margin.margins == Margins::kRanks) {
    return "They drift slowly: take that out with `detrend`.";
  }
  return options.changes == Changes::kNone
             ? "Analyse each row's change with `changes=diff`, or `changes=log` for prices."
             : "That holds even for their changes, so leave them out with `exclude`.";
}

}  // namespace

// One long event can pass for a drift, so that takes a tenth of the columns, or a plain one.
void CheckTrends(const Prepared& table, const Exceedances& high, std::span<const Columns> sets,
                 const Columns& seasonal, const Control& control, Review& review) {
  std::vector<DriftFinding> drifts(high.data().columns());
  ForEachIndex(drifts.size(), control,
               [&](std::size_t j) { drifts[j] = DriftOf(table.unwindowed(), high[j], j); });
  for (const std::size_t j : seasonal) drifts[j] = {};
  Columns drifting;
  for (std::size_t j = 0; j < drifts.size(); ++j) {
    if (drifts[j].wander != Wander::kNone) drifting.push_back(j);
  }
  const bool is_general = 2 * drifting.size() > drifts.size();
  std::vector<std::size_t> doubted;
  bool has_whole_group = false;
  for (std::size_t g = 0; g < review.groups.size(); ++g) {
    const auto count = static_cast<std::size_t>(std::ranges::count_if(
        sets[g], [&](std::size_t j) { return drifts[j].wander != Wander::kNone; }));
    if (count > 0 && (is_general || 2 * count >= sets[g].size())) doubted.push_back(g);
    has_whole_group |= count >= 2 && count == sets[g].size();
  }
  if (drifting.size() < std::max<std::size_t>(2, drifts.size() / 10) && !has_whole_group &&
      std::ranges::count(drifts, Wander::kPlain, &DriftFinding::wander) == 0) {
    return;
  }
  for (const std::size_t g : doubted) review.groups[g].doubts.emplace_back("trend");
  const std::size_t slow = std::ranges::count(drifts, true, &DriftFinding::is_slow);
  const TableView& view = high.data().table();
  review.checks.push_back(MakeCheck(
      "trend",
      "The values of " + ListColumns(view, drifting, 5) +
          " wander or trend, so their extremes are eras, and any two that peak in one era seem "
          "to belong together. " +
          TrendAdvice(table.options(), 2 * slow > drifting.size()),
      view, drifting));
  review.is_undone |= is_general;
}

}  // namespace cotail::core::checking
