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
// So must a further one, though less: the first would leave all of it.
constexpr double kFurtherGain = 0.05;
// A period that was searched for must stand out among thousands.
constexpr double kCalendarScore = 3.5;
constexpr double kPeriodScore = 5;
// A window's runs line up by chance more often than the analysis of variance allows for.
constexpr double kWindowedPeriodScore = 8;

// Every so many rows, in a step that no clock or week divides.
std::vector<std::uint32_t> SampleRows(std::size_t rows, std::size_t period) {
  std::size_t step = (rows + kSampledRows - 1) / kSampledRows;
  while (std::gcd(step, 210 * std::max<std::size_t>(period, 1)) > 1) ++step;
  std::vector<std::uint32_t> sample;
  for (std::size_t i = 0; i < rows; i += step) sample.push_back(static_cast<std::uint32_t>(i));
  return sample;
}

struct SeasonFinding {
  Cycles cycles;
  // The share of the sides' coincidences beyond chance that they would keep if each
  // were moved by whole cycles.
  double share = 0;
  // Whether the table has rows enough to rank within this cycle's parts.
  bool can_rank = false;
  // Whether the table holds so few turns that the cycle can pass for a trend.
  bool is_slow = false;
  // If it explains only what joins two sides of the set, those.
  std::vector<Columns> sides;
};

bool CanRank(const CycleCells& cells, const Standardized& data) {
  return cells.smallest_part() * data.rows() >= kFewestInPart * cells.rows().size();
}

bool IsYear(std::size_t rows, const TableView& table) {
  constexpr double kSlack = 0.03;
  return std::abs(rows * UsualStep(table) / YearSeconds(table.clock.calendar) - 1) < kSlack;
}

// `seasons` as cycles, each once. Weeks stand for months too.
Cycles CyclesOf(const std::vector<Season>& seasons) {
  Cycles cycles;
  for (const Season season : {Season::kWeek, Season::kMonth, Season::kWeekday, Season::kHour}) {
    const bool is_covered = season == Season::kMonth && !cycles.empty();
    if (!is_covered && std::ranges::count(seasons, season) > 0) cycles.push_back({season});
  }
  return cycles;
}

class SeasonSearch {
 public:
  // `dependence` must outlive this object.
  explicit SeasonSearch(const Dependence& dependence);

  // The cycles that explain half or more of why `columns` coincide, or else of why two sides
  // of them do: the calendar's, or a number of rows.
  std::optional<SeasonFinding> Explain(std::span<const std::size_t> columns) const;

 private:
  // Only the pairs of columns from different `sides` count.
  std::optional<SeasonFinding> Test(const CycleCells& cells, std::span<const Columns> sides,
                                    double least_score) const;
  std::optional<SeasonFinding> TestCalendar(std::span<const Columns> sides) const;
  std::size_t Period(const Columns& columns) const;
  std::vector<Columns> TwoSides(Columns columns) const;

  const Dependence& dependence_;
  const Exceedances& high_;
  std::vector<CycleCells> calendar_;
};

SeasonSearch::SeasonSearch(const Dependence& dependence)
    : dependence_(dependence), high_(dependence.high()) {
  const Standardized& data = high_.data();
  if (!HasTimes(data.table()) || data.table().clock.only_years) return;
  for (const Season season : {Season::kWeekday, Season::kMonth, Season::kHour, Season::kWeek}) {
    calendar_.emplace_back(data, Cycles{{season}}, SampleRows(data.rows(), 0));
  }
}

std::optional<SeasonFinding> SeasonSearch::Test(const CycleCells& cells,
                                                std::span<const Columns> sides,
                                                double least_score) const {
  const std::span<const std::uint32_t> rows = cells.rows();
  const auto add_side = [&](const Columns& side, std::vector<float>& series) {
    for (const std::size_t j : side) {
      const RowSet& set = high_[j];
      const auto share = static_cast<float>(set.share());
      for (std::size_t n = 0; n < rows.size(); ++n) {
        series[n] += static_cast<float>(set.Has(rows[n])) - (set.IsPresent(rows[n]) ? share : 0);
      }
    }
  };
  std::vector<float> series(rows.size());
  for (const Columns& side : sides) add_side(side, series);
  if (cells.Score(series) < least_score) return std::nullopt;
  // What the sum has beyond its sides' own terms belongs to their pairs.
  CycleCells::Variances shared = cells.Split(series);
  for (const Columns& side : sides) {
    std::ranges::fill(series, 0);
    add_side(side, series);
    const CycleCells::Variances own = cells.Split(series);
    shared.total -= own.total;
    shared.recurring -= own.recurring;
  }
  if (shared.total <= 0) return std::nullopt;
  return SeasonFinding{cells.cycles(), std::min(shared.recurring / shared.total, 1.0),
                       CanRank(cells, high_.data()), cells.turns() < kEras};
}

std::optional<SeasonFinding> SeasonSearch::TestCalendar(std::span<const Columns> sides) const {
  std::optional<SeasonFinding> best;
  const auto consider = [&](const std::optional<SeasonFinding>& found) {
    if (!found || found->share < kLeastSeasonShare) return;
    const double gain =
        best && found->cycles.size() > best->cycles.size() ? kFurtherGain : kFinerGain;
    if (!best || std::tuple(found->can_rank, found->share - gain) >
                     std::tuple(best->can_rank, best->share)) {
      best = found;
    }
  };
  std::vector<Season> clear;
  for (const CycleCells& cells : calendar_) {
    const std::optional<SeasonFinding> found = Test(cells, sides, kCalendarScore);
    consider(found);
    if (found && found->share > 0) clear.push_back(cells.cycles()[0].season);
  }
  // Those that are clear alone are tried together, with the year in months and then in weeks.
  std::vector<Season> coarse = clear;
  std::ranges::replace(coarse, Season::kWeek, Season::kMonth);
  for (const Cycles& cycles : {CyclesOf(coarse), CyclesOf(clear)}) {
    if (cycles.size() < 2) continue;
    const Standardized& data = high_.data();
    consider(Test({data, cycles, SampleRows(data.rows(), 0)}, sides, kCalendarScore));
  }
  return best;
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

// By single linkage: one side grows by its closest column, and is cut where that is least close.
std::vector<Columns> SeasonSearch::TwoSides(Columns columns) const {
  std::vector<double> links(columns.size(), -1);
  for (std::size_t n = 1; n < columns.size(); ++n) {
    for (std::size_t m = n; m < columns.size(); ++m) {
      links[m] = std::max(links[m], Compare(high_[columns[n - 1]], high_[columns[m]]).excess());
    }
    const auto closest = std::max_element(links.begin() + n, links.end()) - links.begin();
    std::swap(columns[n], columns[closest]);
    std::swap(links[n], links[closest]);
  }
  const auto cut =
      columns.begin() + (std::min_element(links.begin() + 1, links.end()) - links.begin());
  return {Columns(columns.begin(), cut), Columns(cut, columns.end())};
}

std::optional<SeasonFinding> SeasonSearch::Explain(std::span<const std::size_t> columns) const {
  const Standardized& data = high_.data();
  const Columns few = Spread(columns, kSeasonColumns);
  std::optional<std::size_t> period;
  const auto test = [&](std::span<const Columns> sides) -> std::optional<SeasonFinding> {
    if (auto found = TestCalendar(sides)) return found;
    if (!period) period = Period(few);
    if (*period == 0) return std::nullopt;
    auto found = Test({data, {{.rows = *period}}, SampleRows(data.rows(), *period)}, sides,
                      data.table().window_rows > 0 ? kWindowedPeriodScore : kPeriodScore);
    if (!found || found->share < kLeastSeasonShare) return std::nullopt;
    // Weeks are the finest parts of a year that so few rows may still fill.
    if (!found->can_rank && !calendar_.empty() && IsYear(*period, data.table())) {
      found->cycles = calendar_.back().cycles();
      found->can_rank = CanRank(calendar_.back(), data);
    }
    return found;
  };
  // A season makes extremes last, so here each row counts in full.
  const auto is_beyond_chance = [&](const Coincidence& found) {
    return dependence_.IsSignificant(found, [] { return 1.0; });
  };
  std::vector<Columns> sides;
  for (const std::size_t j : few) sides.push_back({j});
  std::optional<SeasonFinding> found = test(sides);
  if (found) return is_beyond_chance(dependence_.Within(columns)) ? found : std::nullopt;
  if (few.size() < 3) return std::nullopt;
  sides = TwoSides(few);
  found = test(sides);
  if (!found || !is_beyond_chance(dependence_.Between(sides[0], sides[1]))) return std::nullopt;
  found->sides = sides;
  return found;
}

std::string SeasonAdvice(const SeasonFinding& found, const Prepared& table) {
  const PrepareOptions& options = table.options();
  const Standardized& data = table.data();
  std::vector<Season> seasons = options.seasons;
  seasons.push_back(options.season);
  const Cycles given =
      options.season_rows > 0 ? Cycles{{.rows = options.season_rows}} : CyclesOf(seasons);
  // What is ranked within already must stay so, where one option can hold both.
  for (const Cycle& cycle : found.cycles) seasons.push_back(cycle.season);
  const bool is_rows = found.cycles[0].rows > 0;
  const Cycles cycles = is_rows ? found.cycles : CyclesOf(seasons);
  if (cycles == given) return "Try `changes=diff` too.";
  if (cycles == found.cycles ? !found.can_rank
                             : !CanRank({data, cycles, SampleRows(data.rows(), 0)}, data)) {
    return "The table has too few such cycles to rank within each part" +
           std::string(is_rows && !HasTimes(data.table())
                           ? "; with times for labels, a `season` such as the month would do."
                           : ".");
  }
  return "Rank within each part of " +
         std::string(cycles.size() > 1 ? "the cycles" : "that cycle") + " with " +
         SeasonOption(cycles) + (options.has_season() ? " instead" : "") +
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
  const SeasonSearch search(dependence);
  std::vector<std::optional<SeasonFinding>> found(sets.size());
  ForEachIndex(sets.size(), control, [&](std::size_t s) {
    if (sets[s].size() > 1) found[s] = search.Explain(sets[s]);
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
    return std::pair(std::ranges::count(findings, each.cycles, &SeasonFinding::cycles), each.share);
  });
  const TableView& view = table.data().table();
  const Columns columns = UnionOf(sets, seasonal);
  const std::vector<Columns>& sides = most_found.sides;
  review.checks.push_back(
      MakeCheck("season",
                "The extremes of " +
                    (sides.empty() ? ListColumns(view, columns, 5) + " coincide"
                                   : ListColumns(view, sides[0], 3) + " coincide with those of " +
                                         ListColumns(view, sides[1], 3)) +
                    " mostly because they follow " + Listed(most_found.cycles, 3, SeasonText) +
                    (most_found.cycles.size() > 1 ? ", which explain " : ", which explains ") +
                    (seasonal.size() > 1 && sides.empty() ? "up to " : "") +
                    Percent(most_found.share) + " of it. " + SeasonAdvice(most_found, table),
                view, columns));
  // Sides that only a season joins are real all the same.
  const auto wholly =
      std::ranges::count_if(findings, [](auto& each) { return each.sides.empty(); });
  const auto several = std::ranges::count_if(sets, [](auto& set) { return set.size() > 1; });
  if (2 * wholly > several) review.is_undone = true;
  return UnionOf(sets, slow);
}

}  // namespace cotail::core::checking
