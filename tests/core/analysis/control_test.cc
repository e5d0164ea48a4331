// What every analysis promises: to stop when told, and to stay within its memory bound.
#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <functional>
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

TEST(Analyses, StayWithinTheirMemoryBounds) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer's allocator does not report its use";
#endif
  const auto check = [](const BoundedAnalysis& analysis) {
    const std::size_t before = HeapBytes();
    std::size_t peak = before;
    const auto measure = [&] {
      peak = std::max(peak, HeapBytes());
      return false;
    };
    WithThreadCount(1, [&] { analysis.run({.cancelled = measure}); });
    EXPECT_GT(peak, before) << "it never polled while it held memory";
    EXPECT_LE(peak - before, analysis.peak_bytes);
  };
  ForEachAnalysis(40000, 6, check);
  ForEachAnalysis(1000, 500, check);
}

}  // namespace
}  // namespace cotail::core
