#include "core/probability/doubts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <vector>

#include "core/message.h"
#include "core/probability/events.h"
#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

// Rounding leaves a few values tied at the top. More are a cap.
constexpr double kTiesOfChance = 5;
// A level below this was probably meant for the other tail.
constexpr double kLowQuantile = 0.25;
// Episodes that are spread evenly lean this many standard errors to one end once in 2,000 tables.
constexpr double kDriftScore = 3.5;

}  // namespace

bool Drifts(const Standardized& data, std::span<const std::size_t> columns,
            std::span<const JointEpisode> largest) {
  std::vector<std::uint32_t> complete(data.rows());
  std::iota(complete.begin(), complete.end(), 0);
  for (const std::size_t j : columns) {
    const auto present = PresentRows(data, j);
    if (!present.empty())
      std::erase_if(complete, [&](std::size_t i) { return !HasBit(present, i); });
  }
  double lean = 0;
  double count = 0;
  for (const JointEpisode& episode : largest) {
    const auto at = std::ranges::lower_bound(complete, episode.row);
    if (at == complete.end() || *at != episode.row) continue;
    lean += (static_cast<double>(at - complete.begin()) + 0.5) / std::ssize(complete) - 0.5;
    ++count;
  }
  return std::abs(lean) > kDriftScore * std::sqrt(count / 12);
}

void AddDoubts(const Prepared& table, std::span<const std::uint8_t> drifts, Probabilities& found) {
  std::vector<Check>& checks = found.review.checks;
  // Independent columns have an answer too, and its interval tells of few episodes.
  std::erase_if(checks, [](const Check& check) {
    return check.code == "no_dependence" || check.code == "few_episodes";
  });
  std::map<std::string, std::set<std::string>> codes;
  for (const Check& check : checks) {
    for (const std::string& name : check.columns) codes[name].insert(check.code);
  }
  std::set<std::size_t> drifting;
  for (std::size_t e = 0; e < found.events.size(); ++e) {
    EventEstimate& event = found.events[e];
    std::set<std::string> doubts;
    for (const auto* list : {&event.columns, &event.given}) {
      for (const std::size_t j : *list) doubts.merge(std::set(codes[table.source().name(j)]));
    }
    if (drifts[e] != 0 && doubts.insert("trend").second) {
      drifting.insert(event.columns.begin(), event.columns.end());
    }
    event.doubts.assign(doubts.begin(), doubts.end());
  }
  if (drifting.empty()) return;
  const std::vector columns(drifting.begin(), drifting.end());
  checks.push_back(MakeCheck(
      "trend",
      "The largest joint episodes of " + ListColumns(table.source(), columns, 5) +
          " crowd towards one end of the record, so their rate has changed. " +
          (table.options().detrend ? "Choose" : "Take a drift out with `detrend`, or choose") +
          " the rows that stand for today with `from_time` or `last_rows`.",
      table.source(), columns));
}

void CheckLevels(const Prepared& table, Probabilities& found) {
  std::set<std::size_t> capped;
  std::set<std::size_t> low;
  for (const EventEstimate& event : found.events) {
    const auto members = Question{.columns = event.columns, .given = event.given}.Members();
    for (std::size_t n = 0; n < members.size(); ++n) {
      const std::size_t j = members[n];
      const double quantile = event.thresholds[n].quantile;
      const double place = (1 - quantile) * table.data().present(j);
      if (table.top_ties(j) > std::max(kTiesOfChance, place)) capped.insert(j);
      if (quantile < kLowQuantile) low.insert(j);
    }
  }
  const TableView& view = table.source();
  if (const std::vector columns(capped.begin(), capped.end()); !columns.empty()) {
    found.review.checks.push_back(
        MakeCheck("capped",
                  "Many rows tie at the most extreme value of " + ListColumns(view, columns, 5) +
                      ", so no row shows which of them would pass a level so high. Use "
                      "a lower level, or `above` with a value short of that one.",
                  view, columns));
  }
  if (low.empty()) return;
  found.warnings.push_back(
      "Most rows of " + view.DescribeColumn(*low.begin()) +
      " pass its level. For low values, use `tail=lower`, and a `level` near 1 as "
      "for any other tail.");
}

}  // namespace cotail::core
