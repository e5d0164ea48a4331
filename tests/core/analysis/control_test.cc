// What every analysis promises: to stop when told, and to stay within its memory bound.
#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <memory_resource>
#include <string>

#include "cotail/core/bootstrap.h"
#include "cotail/core/chi.h"
#include "cotail/core/choice.h"
#include "cotail/core/damex.h"
#include "cotail/core/groups.h"
#include "cotail/core/probability.h"
#include "cotail/core/regions.h"
#include "cotail/core/review.h"
#include "cotail/core/scorer.h"
#include "cotail/core/scratch_bytes.h"
#include "cotail/core/sweep.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

struct BoundedAnalysis {
  std::string name;
  std::function<void(const Control&)> run;
  std::size_t peak_bytes;  // On one thread.
};

void ForEachAnalysis(std::size_t n, std::size_t d,
                     const std::function<void(const BoundedAnalysis&)>& check) {
  Matrix table = GroupedTable(n, d, 3, 0);
  for (std::size_t j = 0; j < d; ++j) table(0, j) = table(1, j);  // Ties take memory.
  const Standardized data(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(data, QuickOptions(3));
  const Matrix centroids = CentroidsOf(fit);
  const Scorer scorer(data, centroids, fit.threshold);
  Matrix many(40, d);
  for (std::size_t c = 0; c < many.rows(); ++c) many(c, c % d) = 1;
  const SweepOptions sweep{.max_k = 3, .search = fit.options.search};
  const ClusterOptions choice{.search = {.restarts = 10, .refine = 100}};
  const Grouping grouping = FindGroups(data);
  const std::vector<GroupMembers> members = {grouping.groups.at(0).members};
  const GroupScorer group_scorer(data, members);
  const Prepared plain(TableView::Of(table), {});
  const PrepareOptions seasonal{.changes = Changes::kLog, .season_rows = 20};
  const PrepareOptions windowed{.season_rows = 20, .detrend = true, .within = 3};
  const Prepared prepared(TableView::Of(table), seasonal);
  const std::vector<Event> events = {{}, {.at_least = 2}};
  for (const BoundedAnalysis& analysis : std::vector<BoundedAnalysis>{
           {"chi", [&](const Control& c) { EstimateChi(data, {}, c); }, ChiPeakBytes(n, d)},
           {"damex", [&](const Control& c) { RunDamex(data, {.share = 0.01}, c); },
            DamexPeakBytes(n, n / 10, d, 1)},
           {"sweep", [&](const Control& c) { SweepClusters(data, sweep, c); },
            SweepPeakBytes(n, n / 10, d, sweep, 1)},
           {"choice", [&](const Control& c) { ChooseAndCluster(data, choice, {}, c); },
            ChoicePeakBytes(n, n / 10, d, choice, 1)},
           {"bootstrap", [&](const Control& c) { Bootstrap(data, fit, {3}, c); },
            BootstrapPeakBytes(n, n / 10, d, fit.options.search, {3}, 1)},
           {"groups", [&](const Control& c) { FindGroups(data, {}, c); }, GroupsPeakBytes(n, d, 1)},
           {"regions", [&](const Control& c) { FindRegions(data, {}, c); },
            RegionsPeakBytes(n, d, {}, 1)},
           {"probability",
            [&](const Control& c) { EstimateProbabilities(plain, events, false, c); },
            ProbabilitiesPeakBytes(n, d, events, 1)},
           {"groups' bootstrap",
            [&](const Control& c) { BootstrapGroups(data, grouping, {2}, 0, c); },
            BootstrapGroupsPeakBytes(n, d, 1)},
           {"pairwise chi", [&](const Control& c) { PairwiseChi(data, members[0].columns, c); },
            PairwiseChiPeakBytes(n, members[0].columns.size())},
           {"groups' scorer", [&](const Control& c) { GroupScorer(data, members, c).bytes(); },
            GroupScorer::PeakBytes(n, d, 1)},
           {"groups' score", [&](const Control& c) { group_scorer.Score(table.values(), 0, c); },
            GroupScorer::BatchBytes(n, d, 1, 1)},
           {"prepare",
            [&](const Control& c) { Prepared(TableView::Of(table), seasonal, c).bytes(); },
            Prepared::PeakBytes(n, d, seasonal, 1)},
           {"window",
            [&](const Control& c) { Prepared(TableView::Of(table), windowed, c).bytes(); },
            Prepared::PeakBytes(n, d, windowed, 1)},
           {"preparer", [&](const Control& c) { RowPreparer(prepared, c).bytes(); },
            RowPreparer::PeakBytes(n, d, seasonal)},
           {"review", [&](const Control& c) { ReviewClusters(plain, fit, c); },
            ReviewPeakBytes(n, d, 3, 1)},
           {"scorer", [&](const Control& c) { Scorer(data, centroids, fit.threshold, c).bytes(); },
            Scorer::PeakBytes(n, d, 3, 1)},
           {"score", [&](const Control& c) { scorer.Score(table.values(), 0, c); },
            Scorer::BatchBytes(n, d, 1)},
           {"score against",
            [&](const Control& c) { scorer.ScoreAgainst(many, table.values(), 0, c); },
            Scorer::BatchBytesAgainst(n, d, many.rows(), 1)}}) {
    SCOPED_TRACE(analysis.name);
    check(analysis);
  }
}

TEST(Analyses, StopAtWhicheverPollSaysSo) {
  ForEachAnalysis(1000, 20, [](const BoundedAnalysis& analysis) {
    std::atomic<std::size_t> polls = 0;
    analysis.run({.cancelled = [&] { return ++polls == 0; }});
    const std::size_t all = polls;
    for (std::size_t tenths = 0; tenths < 9; ++tenths) {
      polls = 0;
      const Control control{.cancelled = [&] { return ++polls > all * tenths / 10; }};
      EXPECT_EQ(WithThreadCount(4, [&] { return ErrorOf([&] { analysis.run(control); }); }),
                "cancelled");
    }
  });
}

std::size_t HeapBytes() {
  const auto heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

// For one thread. It takes from the heap.
class CountingScratch : public Scratch {
 public:
  std::size_t held = 0;
  std::size_t peak = 0;

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    peak = std::max(peak, held += bytes);
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* array, std::size_t bytes, std::size_t alignment) override {
    held -= bytes;
    std::pmr::new_delete_resource()->deallocate(array, bytes, alignment);
  }
  bool do_is_equal(const Scratch& other) const noexcept override { return this == &other; }
};

// The most that it adds to the heap at any poll, `scratch` aside.
std::size_t PeakOf(const BoundedAnalysis& analysis, CountingScratch* scratch) {
  const std::size_t before = HeapBytes();
  std::size_t peak = before;
  const auto measure = [&] {
    peak = std::max(peak, HeapBytes() - (scratch != nullptr ? scratch->held : 0));
    return false;
  };
  WithThreadCount(1, [&] { analysis.run({.cancelled = measure, .scratch = scratch}); });
  return peak - before;
}

TEST(Analyses, StayWithinTheirMemoryBounds) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer's allocator does not report its use";
#endif
  const auto check = [](const BoundedAnalysis& analysis) {
    const std::size_t peak = PeakOf(analysis, nullptr);
    EXPECT_GT(peak, 0U) << "it never polled while it held memory";
    EXPECT_LE(peak, analysis.peak_bytes);
  };
  ForEachAnalysis(40000, 6, check);
  ForEachAnalysis(1000, 500, check);
}

// Rows that last, and in turn a ceiling, a tie across every level, rounding and many gaps.
Matrix Roughened(Matrix table) {
  for (std::size_t i = table.rows(); i-- > 0;) {
    for (std::size_t j = 0; j < table.columns(); ++j) {
      const double cell = table(i / 2, j);
      table(i, j) = std::vector{std::min(cell, 3.0),
                                cell > 99  ? cell
                                : cell > 1 ? 1
                                           : 0,
                                std::round(cell), (i + j) % 5 < 2 ? NAN : cell}[j % 4];
    }
  }
  return table;
}

TEST(Analyses, NeedAFifthOfTheTableBesideScratchAndNotFarLessThanTheirBounds) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer's allocator does not report its use";
#endif
  constexpr std::size_t kRows = 40'000;
  constexpr std::size_t kColumns = 48;
  const Matrix plain = GroupedTable(kRows, kColumns, 4, 0);
  for (const Matrix& table : {plain, Roughened(plain)}) {
    const Prepared prepared(TableView::Of(table), {.margin = {.missing = Missing::kNotExtreme}});
    const Standardized& data = prepared.data();
    const ClusterOptions quick = QuickOptions(4);
    const Clustering fit = ClusterExtremes(data, quick);
    const std::size_t extremes = fit.assignments.size();
    const std::vector<Event> events = {{.levels = {{"", {.number = 0.999}}}, .at_least = 2}};
    struct Row {
      BoundedAnalysis analysis;
      std::size_t scratch_bytes;
      double most_over_peak;
    };
    for (const auto& [analysis, scratch_bytes, most_over_peak] : std::vector<Row>{
             {{"cluster", [&](const Control& c) { ClusterExtremes(data, quick, c); },
               ClusterPeakBytes(kRows, extremes, kColumns, quick.search, 1)},
              ClusterScratchBytes(extremes, kColumns),
              2},
             {{"chi", [&](const Control& c) { EstimateChi(data, {}, c); },
               ChiPeakBytes(kRows, kColumns)},
              0,
              1.5},
             {{"review", [&](const Control& c) { ReviewClusters(prepared, fit, c); },
               ReviewPeakBytes(kRows, kColumns, 4, 1)},
              ReviewScratchBytes(kRows),
              2.5},
             // These two allow for ties that double the scores.
             {{"groups", [&](const Control& c) { FindGroups(data, {}, c); },
               GroupsPeakBytes(kRows, kColumns, 1)},
              GroupsScratchBytes(kRows, kColumns),
              6},
             {{"regions", [&](const Control& c) { FindRegions(data, {.k = 4}, c); },
               RegionsPeakBytes(kRows, kColumns, {.k = 4}, 1)},
              RegionsScratchBytes(kRows, kColumns, {.k = 4}),
              5},
             // Its bound is for unequal levels of columns that split into sets, and whose extremes
             // last.
             {{"probability",
               [&](const Control& c) { EstimateProbabilities(prepared, events, false, c); },
               ProbabilitiesPeakBytes(kRows, kColumns, events, 1)},
              ProbabilitiesScratchBytes(kRows, kColumns, events, 1),
              4}}) {
      SCOPED_TRACE(analysis.name);
      const std::size_t peak = PeakOf(analysis, nullptr);
      EXPECT_LE(peak, analysis.peak_bytes);
      EXPECT_LE(analysis.peak_bytes, most_over_peak * peak);
      CountingScratch scratch;
      const std::size_t kept = PeakOf(analysis, &scratch);
      EXPECT_LE(kept, analysis.peak_bytes - scratch_bytes);
      EXPECT_LE(kept, table.values().size_bytes() / 5);
      EXPECT_LE(scratch.peak, scratch_bytes);
      EXPECT_EQ(scratch.held, 0U);
    }
  }
}

}  // namespace
}  // namespace cotail::core
