// The checks that need no test: of labels, caps and ties.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/checks/checks.h"
#include "core/message.h"
#include "core/overlap.h"
#include "core/times.h"
#include "cotail/core/percent.h"
#include "cotail/core/review.h"

namespace cotail::core {
namespace checking {
namespace {

void CheckTimes(const TableView& table, std::vector<Check>& checks) {
  const auto lacks = [](double time) { return !std::isfinite(time); };
  const auto count = std::ranges::count_if(table.times, lacks);
  if (count == 0) return;
  const auto first = std::ranges::find_if(table.times, lacks) - table.times.begin();
  checks.push_back(
      {"no_times",
       "No time can be read in " + std::to_string(count) + " of " +
           PlainCount(std::ssize(table.times), "row") + ", first at " + DescribeRow(table, first) +
           ". So the rows were taken as they are stored, and no season of the calendar was "
           "looked for. A time starts with its year, as 2024-03-01T14:30 does."});
}

// Rows with one time and different labels may differ in a zone. Many rows may share a year.
void CheckRepeats(const TableView& table, std::vector<Check>& checks) {
  const std::span<const double> times = table.times;
  if (!HasTimes(table) || table.clock.only_years ||
      std::ranges::adjacent_find(times, std::greater_equal()) == times.end()) {
    return;
  }
  const auto label = [&](std::size_t i) {
    return table.label ? table.label(table.row_number(i)) : std::string_view();
  };
  const auto before = [&](std::size_t a, std::size_t b) {
    return times[a] != times[b] ? times[a] < times[b] : label(a) < label(b);
  };
  std::vector<std::uint32_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(order, before)) std::ranges::stable_sort(order, before);
  std::size_t repeats = 0;
  std::string_view example;
  for (std::size_t n = 1; n < order.size(); ++n) {
    if (!before(order[n - 1], order[n]) && ++repeats == 1) example = label(order[n]);
  }
  if (repeats == 0) return;
  checks.push_back(
      {"repeated_labels",
       "The time of another row comes again in " + PlainCount(repeats, "row") +
           (example.empty() ? "" : ", first at " + Quoted(example)) +
           ". Rows that were added twice count twice, and rows of several sites "
           "belong side by side, a column for each." +
           (std::ranges::is_sorted(times) ? "" : " The rows were taken as they are stored.")});
}

// Most tables have too few gaps for any pair to be at fault.
void CheckPairs(const Prepared& table, std::vector<Check>& checks) {
  const Standardized& data = table.data();
  std::size_t fewest = data.rows();
  for (std::size_t j = 0; j < data.columns(); ++j) fewest = std::min(fewest, data.present(j));
  if (fewest > kAlwaysOverlapping * table.source().row_count()) return;
  if (const auto check = FindNoOverlap(table.source(), table.source_survey()))
    checks.push_back(*check);
}

void CheckCaps(const Prepared& table, double level, std::vector<Check>& checks) {
  // Rounding alone ties fewer.
  constexpr double kLeastCappedShare = 0.01;
  const Standardized& data = table.data();
  std::vector<std::size_t> capped;
  double most = 0;
  for (std::size_t j = 0; j < data.columns(); ++j) {
    const std::size_t ties = table.top_ties(j);
    const double share = static_cast<double>(ties) / static_cast<double>(data.present(j));
    const std::size_t at_lowest = data.lowest_rank(j) - 1;
    // An alarm that is on in its top tenth is as extreme as it can be.
    const bool is_alarm = ties + at_lowest == data.present(j) && 1 - share / 2 > kHighQuantile;
    if (ties <= kHandfulOfRows || share < kLeastCappedShare || 1 - share / 2 > level || is_alarm ||
        at_lowest == data.present(j)) {
      continue;
    }
    capped.push_back(j);
    most = std::max(most, share);
  }
  if (capped.empty()) return;
  checks.push_back(MakeCheck(
      "capped",
      (capped.size() == 1 ? "" : "Up to ") + Percent(most) + " of the values of " +
          ListColumns(data.table(), capped) +
          " tie at the top, as at a ceiling, so none of them stands out and a group of such "
          "columns can be missed. Use a measure that has no ceiling" +
          (most < 0.5 ? ", or `groups`, which counts a ceiling as extreme."
                      : ", or leave them out with `exclude`."),
      data.table(), capped));
}

}  // namespace

std::vector<Check> CheckTable(const Prepared& table, double level) {
  std::vector<Check> checks = table.checks();
  std::ranges::copy(table.data().checks(), std::back_inserter(checks));
  CheckPairs(table, checks);
  CheckTimes(table.source(), checks);
  CheckRepeats(table.source(), checks);
  if (table.options().changes != Changes::kNone && table.source().places.empty()) {
    std::ranges::copy(CheckOrder(table.source(), "`changes` takes each rise for a fall"),
                      std::back_inserter(checks));
  }
  CheckCaps(table, level, checks);
  return checks;
}

std::vector<Check> CheckLevel(const Standardized& data, double level) {
  std::vector<std::size_t> blurred;
  std::vector<std::uint32_t> room;
  for (std::size_t j = 0; j < data.columns(); ++j) {
    if (data.lowest_rank(j) == data.highest_rank(j)) continue;
    const auto present = static_cast<double>(data.present(j));
    const auto bar = std::max(static_cast<std::uint32_t>(2 * level * (present + 1)),
                              present < static_cast<double>(data.rows()) ? data.lowest_rank(j) : 0);
    const auto above = static_cast<double>(
        std::ranges::count_if(data.ranks(j, room), [&](auto rank) { return rank > bar; }));
    const double expected = (1 - level) * present;
    if (std::abs(above - expected) > std::max<double>(expected / 4, kHandfulOfRows)) {
      blurred.push_back(j);
    }
  }
  if (blurred.empty()) return {};
  return {MakeCheck("ties",
                    "Ties or zeros straddle the level in " + ListColumns(data.table(), blurred) +
                        ", so far more or fewer than " + Percent(1 - level) +
                        " of the rows count as extreme there. Another `level` may clear them.",
                    data.table(), blurred)};
}

}  // namespace checking

std::vector<Check> CheckOrder(const TableView& table, const std::string& effect) {
  if (!HasTimes(table)) return {};
  std::ptrdiff_t falls = 0;
  for (std::size_t i = 1; i < table.times.size(); ++i) {
    if (table.times[i] == table.times[i - 1]) continue;
    const bool is_stored_later = table.row_number(i) > table.row_number(i - 1);
    falls += is_stored_later == (table.times[i] < table.times[i - 1]) ? 1 : -1;
  }
  if (falls <= 0) return {};
  return {{"newest_first", "The rows run from the newest to the oldest, so " + effect +
                               ". Put the oldest row first."}};
}

}  // namespace cotail::core
