#include "cotail/core/sweep.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

SweepOptions QuickSweep() { return {.search = QuickOptions(1).search}; }

Sweep SweepOf(const Matrix& table, const SweepOptions& options = QuickSweep()) {
  return SweepClusters(Standardized(TableView::Of(table), {}), options);
}

Suggestion SuggestionFor(const std::vector<double>& explained,
                         const std::vector<std::size_t>& largest = {}) {
  std::vector<SweepPoint> points;
  points.reserve(explained.size());
  for (std::size_t n = 0; n < explained.size(); ++n) {
    points.push_back({.k = n + 1,
                      .faces = {{0.2, largest.empty() ? 10 : largest[n], 50}},
                      .dependence_explained = explained[n]});
  }
  return SuggestK(points);
}

TEST(Sweep, EachPointIsTheFitThatClusteringFinds) {
  const Matrix table = GroupedTable(1000, 12, 3, 1);
  SweepOptions options = QuickSweep();
  options.max_k = 4;
  options.methods = {Method::kKmeans, Method::kKpc};
  const Sweep sweep = SweepOf(table, options);
  ASSERT_EQ(sweep.points.size(), 8);
  for (std::size_t n = 0; n < 8; ++n) {
    ClusterOptions same = QuickOptions(n % 4 + 1);
    same.search.method = options.methods[n / 4];
    const Clustering fit = ClusterExtremes(Standardized(TableView::Of(table), {}), same);
    SweepFaces faces{.angle = 0.2};
    std::set<std::size_t> covered;
    for (const Cluster& cluster : fit.clusters) {
      faces.largest_face = std::max(faces.largest_face, cluster.face.columns.size());
      covered.insert(cluster.face.columns.begin(), cluster.face.columns.end());
    }
    faces.columns_covered = covered.size();
    EXPECT_EQ(sweep.points[n].cost, fit.cost);
    EXPECT_EQ(sweep.points[n].smallest_cluster, fit.clusters.back().size);
    EXPECT_EQ(sweep.points[n].faces[1], faces);
  }
}

TEST(Sweep, KnownPointsAreTakenAsGiven) {
  const Matrix table = GroupedTable(600, 12, 3, 2);
  const Standardized data(TableView::Of(table), {});
  const Sweep whole = WithThreadCount(1, [&] { return SweepOf(table); });
  SweepOptions part = QuickSweep();
  part.min_k = 4;
  std::vector<SweepPoint> known = WithThreadCount(4, [&] { return SweepOf(table, part).points; });
  const Sweep joined = SweepClusters(data, QuickSweep(), {}, known);
  EXPECT_EQ(joined.points, whole.points);
  EXPECT_EQ(joined.suggestion.reason, whole.suggestion.reason);

  known[0].cost = 0.125;
  EXPECT_EQ(SweepClusters(data, QuickSweep(), {}, known).points[3].cost, 0.125);
  known[0].faces.pop_back();
  EXPECT_EQ(ErrorOf([&] { SweepClusters(data, QuickSweep(), {}, known); }),
            "the face angles of the known point at k = 4 are not this sweep's");
}

TEST(Sweep, TheDefaultRangeSuitsTheExtremes) {
  const auto plan = [](const Matrix& table, const SweepOptions& options = {}) {
    return PlanSweep(Standardized(TableView::Of(table), {.margins = Margins::kGiven}), options);
  };
  EXPECT_EQ(plan(GroupedTable(2000, 4, 2, 0)).options.max_k, 12);
  EXPECT_EQ(plan(GroupedTable(450, 4, 2, 0)).options.max_k, 4);
  EXPECT_EQ(plan(GroupedTable(30, 4, 2, 0)).options.max_k, 1);
  EXPECT_EQ(plan(GroupedTable(450, 4, 2, 0), {.min_k = 20}).options.max_k, 20);
  EXPECT_EQ(plan(SparseTable(2000, 2, 0)).options.max_k, 2);
  EXPECT_EQ(ErrorOf([&] { plan(SparseTable(2000, 2, 0), {.max_k = 5}); }),
            "max_k is 5, but the 240 extremes have only 2 distinct directions");
  EXPECT_EQ(ErrorOf([] { Validate(SweepOptions{.min_k = 3, .max_k = 2}); }),
            "max_k is 2, but must be at least min_k, which is 3");
}

TEST(Sweep, SuggestsTheNumberOfGroupsOfMixedSizes) {
  for (const Family family : {Family::kHuslerReiss, Family::kMaxLinear, Family::kLogistic}) {
    for (const auto& sizes : {std::vector<std::size_t>{12, 3}, {15, 8, 4, 3, 2}}) {
      const Sweep sweep = SweepOf(Model(DisjointGroups(family, sizes, 0.6)).Sample(4000, 1));
      EXPECT_EQ(sweep.suggestion.suggested_k, sizes.size()) << sweep.suggestion.reason;
      EXPECT_GT(sweep.points[sizes.size() - 1].dependence_explained, 0.9);
    }
  }
}

TEST(Sweep, ARangeThatStartsAboveOneSuggestsTheSameOrNothing) {
  const Matrix table = LogisticTable({6, 4, 3}, 0.6, 3000);
  SweepOptions options = QuickSweep();
  options.min_k = 2;
  EXPECT_EQ(SweepOf(table, options).suggestion.suggested_k, 3);
  options.min_k = 5;
  const Suggestion above = SweepOf(table, options).suggestion;
  EXPECT_EQ(above.suggested_k, std::nullopt);
  EXPECT_EQ(above.candidate_k, 5);
}

TEST(Sweep, FindsNoClearKWithoutGroups) {
  const Suggestion independent =
      SweepOf(Model(ModelOptions{.columns = 20}).Sample(3000, 0)).suggestion;
  EXPECT_EQ(independent.suggested_k, std::nullopt);
  EXPECT_TRUE(independent.reason.starts_with("No two columns")) << independent.reason;
  const Suggestion one = SweepOf(LogisticTable({20}, 0.5, 3000)).suggestion;
  EXPECT_EQ(one.suggested_k, std::nullopt);
  EXPECT_EQ(one.candidate_k, 1);
  EXPECT_TRUE(one.reason.ends_with("one group.")) << one.reason;
}

TEST(SuggestK, TakesTheFirstKWhereBothCurvesLevelOff) {
  EXPECT_EQ(SuggestionFor({0.3, 0.6, 0.9, 0.91, 0.9, 0.92}).suggested_k, 3);
  EXPECT_EQ(SuggestionFor({0.3, 0.6, 0.6, 0.9, 0.9, 0.9}).suggested_k, 4);
  EXPECT_EQ(SuggestionFor({0.3, 0.6, 0.9, 0.9, 0.9}, {50, 40, 30, 20, 19}).suggested_k, 4);
  EXPECT_EQ(SuggestionFor({0.3, 0.6, 0.9, 0.9, 0.9}, {9, 6, 3, 2, 1}).suggested_k, 3);
}

TEST(SuggestK, SaysWhereTheLargestFaceLevelledOffSooner) {
  const std::vector<double> explained = {0.2, 0.4, 0.6, 0.8, 0.8};
  EXPECT_TRUE(SuggestionFor(explained, {50, 40, 20, 20, 20}).reason.ends_with("since k = 3."));
  EXPECT_TRUE(SuggestionFor(explained, {50, 40, 21, 20, 20}).reason.ends_with("stops shrinking."));
}

TEST(SuggestK, IsUnclearWhileTheCurveRisesOrStaysLow) {
  const Suggestion rising = SuggestionFor({0.2, 0.4, 0.6, 0.8});
  EXPECT_EQ(rising.suggested_k, std::nullopt);
  EXPECT_EQ(rising.candidate_k, 4);
  EXPECT_EQ(SuggestionFor({0.1, 0.3, 0.3, 0.3}).suggested_k, std::nullopt);
  EXPECT_EQ(SuggestionFor({0.9}).suggested_k, std::nullopt);
}

}  // namespace
}  // namespace cotail::core
