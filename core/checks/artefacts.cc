#include "core/checks/artefacts.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/checks/season.h"
#include "core/checks/trend.h"
#include "core/message.h"
#include "core/parallel.h"
#include "cotail/core/percent.h"

namespace cotail::core::checking {
namespace {

Columns UnionOf(std::span<const Columns> sets, std::span<const std::size_t> chosen) {
  std::set<std::size_t> all;
  for (const std::size_t s : chosen) all.insert(sets[s].begin(), sets[s].end());
  return {all.begin(), all.end()};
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

// Returns the columns whose season is slow enough to pass for a trend.
Columns CheckSeasons(const Prepared& table, const Dependence& dependence,
                     std::span<const Columns> sets, const Control& control, Review& review) {
  const SeasonSearch search(dependence.high());
  std::vector<std::optional<SeasonFinding>> found(sets.size());
  ParallelFor(std::size_t{0}, sets.size(), [&](std::size_t s) {
    control.ThrowIfCancelled();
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

// One long event can pass for a drift, so that takes a tenth of the columns, or a plain one.
void CheckTrends(const Prepared& table, const HighRows& high, std::span<const Columns> sets,
                 const Columns& seasonal, const Control& control, Review& review) {
  std::vector<Drift> drifts = FindDrifts(high, control);
  for (const std::size_t j : seasonal) drifts[j] = Drift::kNone;
  Columns drifting;
  for (std::size_t j = 0; j < drifts.size(); ++j) {
    if (drifts[j] != Drift::kNone) drifting.push_back(j);
  }
  const bool is_general = 2 * drifting.size() > drifts.size();
  std::vector<std::size_t> doubted;
  bool has_whole_group = false;
  for (std::size_t g = 0; g < review.groups.size(); ++g) {
    const auto count = static_cast<std::size_t>(
        std::ranges::count_if(sets[g], [&](std::size_t j) { return drifts[j] != Drift::kNone; }));
    if (count > 0 && (is_general || 2 * count >= sets[g].size())) doubted.push_back(g);
    has_whole_group |= count >= 2 && count == sets[g].size();
  }
  if (drifting.size() < std::max<std::size_t>(2, drifts.size() / 10) && !has_whole_group &&
      std::ranges::count(drifts, Drift::kPlain) == 0) {
    return;
  }
  for (const std::size_t g : doubted) review.groups[g].doubts.emplace_back("trend");
  const TableView& view = high.data().table();
  review.checks.push_back(MakeCheck(
      "trend",
      "The values of " + ListColumns(view, drifting, 5) +
          " wander or trend, so their extremes are eras, and any two that peak in one era seem "
          "to belong together. " +
          (table.options().changes == Changes::kNone
               ? "Analyse each row's change with `changes=diff`, or `changes=log` for prices."
               : "That holds even for their changes, so leave them out with `exclude`."),
      view, drifting));
  review.is_undone |= is_general;
}

}  // namespace

void Doubt(const TableView& table, std::span<const Columns> groups,
           std::span<const std::size_t> doubted, const std::string& code,
           const std::string& finding, Review& review) {
  if (doubted.empty()) return;
  for (const std::size_t g : doubted) review.groups[g].doubts.push_back(code);
  const std::string others =
      doubted.size() > 1 ? ", and in " + PlainCount(doubted.size() - 1, "other set") : "";
  review.checks.push_back(MakeCheck(
      code, "In the set of " + ListColumns(table, groups[doubted[0]], 3) + others + ", " + finding,
      table, UnionOf(groups, doubted)));
}

void DoubtAll(const Dependence& dependence, Review& review) {
  for (GroupReview& group : review.groups) group.doubts.emplace_back("no_dependence");
  review.is_undone = true;
  review.checks.push_back(
      MakeCheck("no_dependence",
                "No two columns are extreme together more often than chance explains, so this "
                "table shows no groups. More rows or another `tail` may show some.",
                dependence.high().data().table(), dependence.columns()));
}

void CheckTime(const Prepared& table, const Dependence& dependence, std::span<const Columns> sets,
               const Control& control, Review& review) {
  const Columns slow = CheckSeasons(table, dependence, sets, control, review);
  CheckTrends(table, dependence.high(), sets, slow, control, review);
}

std::vector<Columns> ProbeSets(const Dependence& dependence, const Control& control) {
  constexpr std::size_t kProbes = 16;
  constexpr std::size_t kMostPartners = 7;
  const HighRows& high = dependence.high();
  std::vector<Columns> sets;
  std::set<std::size_t> probed;
  for (const std::size_t j : Spread(dependence.columns(), kProbes)) {
    control.ThrowIfCancelled();
    if (probed.contains(j)) continue;
    std::vector<std::pair<double, std::size_t>> partners;
    for (const std::size_t k : dependence.columns()) {
      const Coincidence pair = Compare(high[j], high[k]);
      if (k != j && dependence.IsSignificant(pair, [] { return 1.0; })) {
        partners.emplace_back(-pair.excess(), k);
      }
    }
    if (partners.empty()) continue;
    std::ranges::sort(partners);
    partners.resize(std::min(partners.size(), kMostPartners));
    Columns& set = sets.emplace_back(Columns{j});
    for (const auto& partner : partners) set.push_back(partner.second);
    probed.insert(set.begin(), set.end());
  }
  return sets;
}

}  // namespace cotail::core::checking
