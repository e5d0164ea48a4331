// The check `season`: finds the cycle that makes columns high together.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "core/checks/checks.h"
#include "core/checks/cycle_cells.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/times.h"
#include "cotail/core/percent.h"

namespace cotail::core::checking {
namespace {

// So many of a large group stand for all.
constexpr std::size_t kSeasonColumns = 12;
constexpr double kLeastSeasonShare = 0.5;
// A finer cycle leaves fewer rows in a part, so it must explain this much more.
constexpr double kFinerGain = 0.15;
// A period that was searched for must stand out among thousands.
constexpr double kCalendarScore = 3.5;
constexpr double kPeriodScore = 5;

// Every so many rows, in a step that no clock or week divides.
std::vector<std::uint32_t> SampleRows(std::size_t rows, std::size_t period) {
  std::size_t step = (rows + kSampledRows - 1) / kSampledRows;
  while (std::gcd(step, 210 * std::max<std::size_t>(period, 1)) > 1) ++step;
  std::vector<std::uint32_t> sample;
  for (std::size_t i = 0; i < rows; i += step) sample.push_back(static_cast<std::uint32_t>(i));
  return sample;
}

struct SeasonFinding {
  Cycle cycle;
  // The share of the columns' coincidences beyond chance that they would keep if each
  // were moved by whole cycles.
  double share = 0;
  // Whether the table has rows enough to rank within this cycle's parts.
  bool can_rank = false;
  // Whether the table holds so few turns that the cycle can pass for a trend.
  bool is_slow = false;
};

class SeasonSearch {
 public:
  // `high` must outlive this object.
  explicit SeasonSearch(const Exceedances& high);

  // The cycle that explains half or more of why `columns` coincide, if one does: one of
  // the calendar's, or else a number of rows.
  std::optional<SeasonFinding> Explain(std::span<const std::size_t> columns) const;

 private:
  std::optional<SeasonFinding> Test(const CycleCells& cells, const Columns& columns,
                                    double least_score) const;
  std::size_t Period(const Columns& columns) const;

  const Exceedances& high_;
  std::vector<CycleCells> calendar_;
};

SeasonSearch::SeasonSearch(const Exceedances& high) : high_(high) {
  if (!HasTimes(high.data().table()) || high.data().table().clock.only_years) return;
  for (const Season season : {Season::kWeekday, Season::kMonth, Season::kHour, Season::kWeek}) {
    calendar_.emplace_back(high.data(), Cycle{season}, SampleRows(high.data().rows(), 0));
  }
}

std::optional<SeasonFinding> SeasonSearch::Test(const CycleCells& cells, const Columns& columns,
                                                double least_score) const {
  const std::span<const std::uint32_t> rows = cells.rows();
  std::vector<float> sum(rows.size());
  std::vector<float> own(rows.size());
  // What the sum has beyond its columns' own terms belongs to their pairs.
  double shared = 0;
  double seasonal = 0;
  const auto add = [&](const std::vector<float>& series, double sign) {
    const CycleCells::Variances variances = cells.Split(series);
    shared += sign * variances.total;
    seasonal += sign * variances.recurring;
  };
  const auto centred = [&](const RowSet& set, std::size_t i) {
    return static_cast<float>(set.Has(i)) -
           (set.IsPresent(i) ? static_cast<float>(set.share()) : 0);
  };
  for (const std::size_t j : columns) {
    for (std::size_t n = 0; n < rows.size(); ++n) sum[n] += centred(high_[j], rows[n]);
  }
  if (cells.Score(sum) < least_score) return std::nullopt;
  add(sum, 1);
  for (const std::size_t j : columns) {
    for (std::size_t n = 0; n < rows.size(); ++n) own[n] = centred(high_[j], rows[n]);
    add(own, -1);
  }
  if (shared <= 0 || seasonal < kLeastSeasonShare * shared) return std::nullopt;
  const double sampled =
      static_cast<double>(rows.size()) / static_cast<double>(high_.data().rows());
  return SeasonFinding{cells.cycle(), std::min(seasonal / shared, 1.0),
                       cells.smallest_part() >= sampled * kFewestInPart, cells.turns() < kEras};
}

// Of the last rows. One that was dropped keeps its place.
std::size_t SeasonSearch::Period(const Columns& columns) const {
  const Standardized& data = high_.data();
  const std::size_t last = data.place(data.rows() - 1);
  std::vector<float> series(std::min(kSampledRows, last + 1 - data.place(0)));
  float mean = 0;
  for (const std::size_t j : columns) mean += static_cast<float>(high_[j].share());
  for (std::size_t i = data.rows(); i-- > 0 && last - data.place(i) < series.size();) {
    float& value = series[last - data.place(i)] = -mean;
    for (const std::size_t j : columns) value += static_cast<float>(high_[j].Has(i));
  }
  return FindPeriod(series);
}

std::optional<SeasonFinding> SeasonSearch::Explain(std::span<const std::size_t> columns) const {
  const Columns few = Spread(columns, kSeasonColumns);
  std::optional<SeasonFinding> best;
  const auto consider = [&](const std::optional<SeasonFinding>& found) {
    if (found && (!best || std::tuple(found->can_rank, found->share - kFinerGain) >
                               std::tuple(best->can_rank, best->share))) {
      best = found;
    }
  };
  for (const CycleCells& cells : calendar_) consider(Test(cells, few, kCalendarScore));
  if (best) return best;
  const Standardized& data = high_.data();
  const std::size_t period = Period(few);
  if (period == 0) return std::nullopt;
  return Test({data, {.rows = period}, SampleRows(data.rows(), period)}, few, kPeriodScore);
}

std::string SeasonAdvice(const SeasonFinding& found, const PrepareOptions& options) {
  if (!found.can_rank) {
    return "The table has too few such cycles to rank within each part" +
           std::string(found.cycle.rows > 0 ? "; with times for labels, a `season` such as the "
                                              "month would do."
                                            : ".");
  }
  if (found.cycle == Cycle{options.season, options.season_rows}) return "Try `changes=diff` too.";
  return "Rank within each part of that cycle with " + found.cycle.Option() +
         (options.has_season() ? " instead" : "") +
         (options.margin.margins == Margins::kGiven ? " and `margins=ranks`." : ".");
}

std::string SeasonText(const Cycle& cycle) {
  if (cycle.season == Season::kNone) return "a cycle of " + PlainCount(cycle.rows, "row");
  if (cycle.season == Season::kHour) return "the time of day";
  return cycle.season == Season::kWeekday ? "the day of the week" : "the time of year";
}

}  // namespace

Columns CheckSeasons(const Prepared& table, const Dependence& dependence,
                     std::span<const Columns> sets, const Control& control, Review& review) {
  const SeasonSearch search(dependence.high());
  std::vector<std::optional<SeasonFinding>> found(sets.size());
  ForEachIndex(sets.size(), control, [&](std::size_t s) {
    if (sets[s].size() < 2) return;
    found[s] = search.Explain(sets[s]);
    // A season makes extremes last, so here each row counts in full.
    if (found[s] && !dependence.IsSignificant(dependence.Within(sets[s]), [] { return 1.0; })) {
      found[s].reset();
    }
  });
  std::vector<std::size_t> seasonal;
  std::vector<std::size_t> slow;
  std::vector<SeasonFinding> findings;
  for (std::size_t s = 0; s < sets.size(); ++s) {
    if (const auto& finding = found[s]) {
      seasonal.push_back(s);
      findings.push_back(*finding);
      if (finding->is_slow) slow.push_back(s);
      if (s < review.groups.size()) review.groups[s].doubts.emplace_back("season");
    }
  }
  if (seasonal.empty()) return {};
  const SeasonFinding most_found = std::ranges::max(findings, {}, [&](const SeasonFinding& each) {
    return std::pair(std::ranges::count(findings, each.cycle, &SeasonFinding::cycle), each.share);
  });
  const TableView& view = table.data().table();
  const Columns columns = UnionOf(sets, seasonal);
  review.checks.push_back(MakeCheck(
      "season",
      "The extremes of " + ListColumns(view, columns, 5) + " coincide mostly because they follow " +
          SeasonText(most_found.cycle) + ", which explains " +
          (seasonal.size() > 1 ? "up to " : "") + Percent(most_found.share) + " of it. " +
          SeasonAdvice(most_found, table.options()),
      view, columns));
  const auto several = std::ranges::count_if(sets, [](auto& set) { return set.size() > 1; });
  if (2 * std::ssize(seasonal) > several) review.is_undone = true;
  return UnionOf(sets, slow);
}

}  // namespace cotail::core::checking
