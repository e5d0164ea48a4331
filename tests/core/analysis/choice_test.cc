#include "cotail/core/choice.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "core/engine/light_search.h"
#include "core/random.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

RC_GTEST_PROP(Choice, EndsWithTheFitAndThePointOfItsK, (std::uint64_t seed)) {
  Random random(seed, Stream::kModel, 0);
  const std::size_t rows = 30 + random.Below(600);
  const std::size_t columns = 2 + random.Below(10);
  const bool sparse = random.Below(3) == 0;
  const Matrix table = sparse ? SparseTable(rows, columns, seed)
                              : GroupedTable(rows, columns, 1 + random.Below(4), seed);
  const Standardized data(TableView::Of(table),
                          {.margins = sparse ? Margins::kGiven : Margins::kRanks});
  ClusterOptions options{
      .search = {.method = random.Below(2) == 0 ? Method::kKpc : Method::kKmeans,
                 .restarts = 1 + random.Below(10),
                 .refine = random.Below(2) * 150,
                 .select = random.Below(2) == 0 ? Select::kCosine : Select::kCost,
                 .seed = seed}};
  const auto [sweep, chosen] = ChooseAndCluster(data, options);
  const std::size_t k = options.search.k = sweep.suggestion.candidate_k;
  const Clustering given = ClusterExtremes(data, options);
  RC_ASSERT(CentroidsOf(chosen) == CentroidsOf(given));
  RC_ASSERT(chosen.descents == given.descents);
  RC_ASSERT(chosen.options.search.refine == given.options.search.refine);
  RC_ASSERT(sweep.points.size() == *PlanSweep(data, SweepFor(options)).options.max_k);
  SweepOptions one = SweepFor(options);
  one.max_k = one.min_k = k;
  if (k > 1) RC_ASSERT(sweep.points[k - 1] == SweepClusters(data, one).points[0]);
}

TEST(Choice, FindsTheNumberOfGroupsOfMixedSizes) {
  for (const Family family : {Family::kHuslerReiss, Family::kMaxLinear, Family::kLogistic}) {
    for (const auto& sizes : {std::vector<std::size_t>{12, 3}, {15, 8, 4, 3, 2}}) {
      const Matrix table = Model(DisjointGroups(family, sizes, 0.6)).Sample(4000, 1);
      const Sweep sweep = ChooseAndCluster(Standardized(TableView::Of(table), {}), {}).sweep;
      EXPECT_EQ(sweep.suggestion.suggested_k, sizes.size()) << sweep.suggestion.reason;
    }
  }
}

TEST(Choice, WithLittleEffortIsTheSweep) {
  const Matrix table = GroupedTable(1500, 12, 4, 3);
  const Standardized data(TableView::Of(table), {});
  for (const ClusterOptions& options :
       {QuickOptions(1), {.search = {.restarts = 120, .refine = 0}}}) {
    EXPECT_EQ(ChooseAndCluster(data, options).sweep.points,
              SweepClusters(data, SweepFor(options)).points);
  }
}

TEST(Choice, OnASampleFollowsTheSweepWithAnyNumberOfThreads) {
  const Matrix table = LogisticTable({6, 4, 3}, 0.6, 12 * LightSearch::kMostAngles);
  const Standardized data(TableView::Of(table), {});
  const ClusterOptions options{.search = {.restarts = 10, .refine = 100}};
  const auto choose = [&] { return ChooseAndCluster(data, options, 6).sweep; };
  const Sweep chosen = WithThreadCount(1, choose);
  EXPECT_EQ(chosen.suggestion.suggested_k, 3);
  EXPECT_EQ(WithThreadCount(4, choose).points, chosen.points);
  const Sweep whole = SweepClusters(data, {.max_k = 6, .search = options.search});
  for (std::size_t n = 0; n < whole.points.size(); ++n)
    EXPECT_NEAR(chosen.points.at(n).cost, whole.points[n].cost, 0.01) << n;
}

TEST(Choice, SearchesAllAnglesWhereASampleHasTooFewDistinctOnes) {
  Matrix angles(2 * LightSearch::kMostAngles, 2);
  for (std::size_t i = 0; i < angles.rows(); ++i) angles(i, i == 1 ? 0 : 1) = 1;
  const SearchOptions options;
  const Control control;
  EXPECT_NEAR(LightSearch(angles, options, 2, control).Run(2, 6, {}).cost, 0, 1e-12);
}

}  // namespace
}  // namespace cotail::core
