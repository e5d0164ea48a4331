#include "core/overlap.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "core/message.h"
#include "core/tails/pairs.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// With fewer rows in common, a column has under ten high cells in them.
constexpr double kEnoughSharedRows = 100;
// Bounds the pairs that are counted. Of more patterns a sample is compared in full, and each of the
// others with a few of the sample, so that one odd column is still found.
constexpr std::size_t kMostGapPatterns = 512;
constexpr std::size_t kFewGapPatterns = 4;
// Steps that differ by less, as months and a logger's jitter do, are the same.
constexpr double kSameStepRatio = 1.15;

// The columns that have values in the same rows.
struct GapPattern {
  std::span<const std::uint64_t> bits;
  std::vector<std::size_t> columns;
  double count = 0;
  // Its first and last rows.
  std::size_t first = 0;
  std::size_t last = 0;
  // In seconds, or in rows without times. 0 unless it keeps to one.
  double step = 0;
  // Whether other rows lie between most of its own.
  bool is_interleaved = false;
};

bool AreSameStep(double a, double b) { return std::max(a, b) <= kSameStepRatio * std::min(a, b); }

void MeasureSteps(std::span<const double> times, GapPattern& pattern) {
  constexpr std::size_t kStepsEnough = 1000;
  // Trading days keep their step four times in five.
  constexpr double kRegularShare = 0.7;
  std::vector<double> steps;
  std::size_t skips = 0;
  ForEachBit(pattern.bits, [&](std::size_t i) {
    const std::size_t before = std::exchange(pattern.last, i);
    if (++pattern.count == 1) {
      pattern.first = i;
    } else if (steps.size() < kStepsEnough) {
      steps.push_back(times.empty() ? static_cast<double>(i - before) : times[i] - times[before]);
      skips += i - before > 1 ? 1 : 0;
    }
  });
  // One or two steps are regular by chance.
  if (steps.size() < kFewestRows / 2) return;
  std::ranges::sort(steps);
  const double usual = steps[steps.size() / 2];
  const auto kept = std::ranges::count_if(steps, [&](double s) { return AreSameStep(s, usual); });
  if (kept >= kRegularShare * steps.size()) pattern.step = usual;
  pattern.is_interleaved = 2 * skips > steps.size();
}

// By their first columns. `all` stands for those without gaps.
std::vector<GapPattern> GapPatternsOf(const Survey& survey, std::span<const std::uint64_t> all) {
  const auto precedes = [](auto a, auto b) { return std::ranges::lexicographical_compare(a, b); };
  std::map<std::span<const std::uint64_t>, std::size_t, decltype(precedes)> places;
  std::vector<GapPattern> patterns;
  for (std::size_t j = 0; j < survey.columns.size(); ++j) {
    const ColumnSurvey& column = survey.columns[j];
    const std::span<const std::uint64_t> bits = column.missing > 0 ? column.present : all;
    const auto [place, is_new] = places.emplace(bits, patterns.size());
    if (is_new) patterns.push_back({bits});
    patterns[place->second].columns.push_back(j);
  }
  return patterns;
}

struct Misses {
  std::size_t pairs = 0;
  std::set<std::size_t> columns;
  // The pair that stands for all, and the rows that it shares.
  const GapPattern* a = nullptr;
  const GapPattern* b = nullptr;
  double shared = 0;
  // The longest of the pairs whose clocks or steps differ. 0 if there are none.
  double step = 0;

  void Consider(const GapPattern& one, const GapPattern& other) {
    const double both = CountShared(one.bits, other.bits);
    const auto [fewer, more] = std::minmax(one.count, other.count);
    const bool is_cut = 2 * both < fewer;
    const bool has_other_clock =
        one.step > 0 && other.step > 0 && one.first < other.last && other.first < one.last &&
        (AreSameStep(one.step, other.step) ? is_cut && (one.is_interleaved || other.is_interleaved)
                                           : both < kAlwaysOverlapping * more);
    const bool has_few = both < kFewestRows ? 2 * both < more : both < kEnoughSharedRows && is_cut;
    if (fewer == 0 || !(has_other_clock || has_few)) return;
    pairs += one.columns.size() * other.columns.size();
    for (const GapPattern* each : {&one, &other}) {
      if (!columns.contains(each->columns[0]))
        columns.insert(each->columns.begin(), each->columns.end());
    }
    if (has_other_clock) step = std::max({step, one.step, other.step});
    if (a != nullptr && both >= shared) return;
    a = &one;
    b = &other;
    shared = both;
  }
};

// The round period that a step stands for, as the command takes it.
std::string PeriodOfStep(double seconds) {
  constexpr double kJitter = 0.03;
  const double days = seconds / kDaySeconds;
  if (days >= 360) return "1y";
  if (days >= 28) return std::to_string(std::lround(days / 30)) + "mo";
  for (const double unit : {24 * 3600, 3600, 60, 1}) {
    const double round = unit * std::round(seconds / unit);
    if (std::abs(round - seconds) <= kJitter * seconds) return DurationValue(round);
  }
  return DurationValue(std::ceil(seconds));
}

// The flag is the reader's and no option of a call, so it is spelled alike for every client.
std::string OverlapAdvice(const TableView& table, double step) {
  if (step == 0) return "Choose a time that they all cover, or leave some out with `exclude`.";
  return "Their clocks or steps seem to differ, so give each one row for a period before they are "
         "joined" +
         (HasTimes(table) ? ", as the command's --every " + PeriodOfStep(step) + " does for files."
                          : ".");
}

}  // namespace

std::optional<Check> FindNoOverlap(const TableView& table, const Survey& survey) {
  const RowBits all = AllRows(survey.rows);
  std::vector<GapPattern> patterns = GapPatternsOf(survey, all);
  const std::size_t stride = 1 + patterns.size() / (kMostGapPatterns + 1);
  const auto times = HasTimes(table) ? table.times : std::span<const double>();
  Misses misses;
  for (std::size_t n = 0; n < patterns.size(); ++n) {
    MeasureSteps(times, patterns[n]);
    const std::size_t end = n % stride == 0 ? n : std::min(n, kFewGapPatterns * stride);
    for (std::size_t m = 0; m < end; m += stride) misses.Consider(patterns[m], patterns[n]);
  }
  if (misses.pairs == 0) return std::nullopt;

  std::string text = "Columns " + table.DescribeColumn(misses.a->columns[0]) + " and " +
                     table.DescribeColumn(misses.b->columns[0]);
  text += misses.shared == 0
              ? " never have a value in the same row, so they cannot be compared. "
              : " share only " + PlainCount(std::llround(misses.shared), "row") + " of their " +
                    NumberText(misses.a->count) + " and " + NumberText(misses.b->count) +
                    ", so a tie between them can be missed. ";
  if (misses.pairs > 1) {
    text += (stride > 1 ? "At least " : "In all, ") + PlainCount(misses.pairs, "pair") + " among " +
            PlainCount(misses.columns.size(), "column") + " share few of their rows or none. ";
  }
  const std::vector<std::size_t> columns(misses.columns.begin(), misses.columns.end());
  return MakeCheck("no_overlap", text + OverlapAdvice(table, misses.step), table, columns);
}

Error OverlapError(const TableView& table, const Survey& survey, std::string fault,
                   const char* reason) {
  if (const std::optional<Check> check = FindNoOverlap(table, survey)) {
    fault += ". " + check->message;
    fault.pop_back();
  }
  return DataError(fault, reason);
}

}  // namespace cotail::core
