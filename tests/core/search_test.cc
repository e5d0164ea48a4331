#include "cotail/core/search.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <atomic>

#include "core/engine/finish.h"
#include "tests/core/fixed_point.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

struct SearchCase {
  Matrix angles;
  SearchOptions options;
};

// Half of the cases are degenerate.
SearchCase DrawCase(std::uint64_t seed) {
  Random random(seed, Stream::kModel, 0);
  const std::size_t rows = 1 + random.Below(120);
  const std::size_t columns = 2 + random.Below(18);
  Matrix angles = Normalized(random.Below(2) == 0 ? SparseTable(rows, columns, seed)
                                                  : GroupedTable(rows, columns, 3, seed));
  const SearchOptions options{CountDistinctAngles(angles, 1 + random.Below(8)),
                              random.Below(2) == 0 ? Method::kKpc : Method::kKmeans,
                              1 + random.Below(8),
                              random.Below(2) * 20,
                              random.Below(2) == 0 ? Select::kCosine : Select::kCost,
                              seed};
  return {std::move(angles), options};
}

bool SameFit(const Fit& a, const Fit& b) {
  return a.centroids == b.centroids && a.labels == b.labels && a.cost == b.cost &&
         a.descents_at_best == b.descents_at_best;
}

RC_GTEST_PROP(Search, ReturnsAScoredFixedPoint, (std::uint64_t seed)) {
  const auto [angles, options] = DrawCase(seed);
  const Fit fit = Search(angles, options);
  RC_ASSERT(FixedPointFault(angles, fit, options.method) == "");
  RC_ASSERT(fit.descents == options.restarts + *options.refine);
  RC_ASSERT(fit.descents_at_best <= fit.descents);
}

RC_GTEST_PROP(Search, MoreRestartsNeverScoreWorse, (std::uint64_t seed)) {
  auto [angles, options] = DrawCase(seed);
  options.refine = 0;
  const double fewer = ScoreOf(Search(angles, options), options.select);
  options.restarts += 1 + seed % 20;
  RC_ASSERT(ScoreOf(Search(angles, options), options.select) >= fewer);
}

RC_GTEST_PROP(Search, RefinementNeverScoresWorse, (std::uint64_t seed)) {
  auto [angles, options] = DrawCase(seed);
  options.refine = 0;
  const double plain = ScoreOf(Search(angles, options), options.select);
  options.refine = 40;
  RC_ASSERT(ScoreOf(Search(angles, options), options.select) >= plain);
}

RC_GTEST_PROP(Search, RestartsRunElsewhereChangeNothing, (std::uint64_t seed)) {
  const auto [angles, options] = DrawCase(seed);
  const auto known = RunRestarts(angles, options, seed % options.restarts, options.restarts);
  RC_ASSERT(SameFit(Search(angles, options, {}, known), Search(angles, options)));
}

// Enough angles that starts are tried on a sample and a single pass is split between threads.
TEST(Search, DoesNotDependOnTheNumberOfThreads) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 5);
  const Matrix angles = Normalized(GroupedTable(17000, 50, 4, 2));
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    const SearchOptions options{.k = 3, .method = method, .restarts = 3, .refine = 20};
    const Fit alone = tbb::task_arena(1).execute([&] { return Search(angles, options); });
    EXPECT_EQ(FixedPointFault(angles, alone, method), "");
    for (const int threads : {2, 5}) {
      EXPECT_TRUE(SameFit(tbb::task_arena(threads).execute([&] { return Search(angles, options); }),
                          alone));
    }
  }
}

TEST(Search, FindsTheLargerBlockOfAReducibleMatrixFromInsideTheSmaller) {
  const Matrix angles = MatrixOf({{1, 0, 0}, {0, 0.6, 0.8}, {0, 0.8, 0.6}});
  const Fit fit = Descend(angles, MatrixOf({{1, 0, 0}}), Method::kKpc);
  EXPECT_EQ(fit.centroids(0, 0), 0);
  EXPECT_NEAR(fit.centroids(0, 1), std::sqrt(0.5), 1e-12);
}

TEST(Search, DescendsFromTheDirectionsOfCentroidsOfAnyLength) {
  const Matrix angles = Normalized(GroupedTable(200, 12, 3, 1));
  Matrix start = Search(angles, {.k = 3}).centroids;
  const Fit fit = Descend(angles, start, Method::kKpc);
  for (double& entry : start.values()) entry *= 1000;
  EXPECT_EQ(Descend(angles, start, Method::kKpc).labels, fit.labels);
}

TEST(Search, TellsApartEigenvaluesThatNearlyCoincide) {
  const double tilt = 1e-3;
  const Matrix angles = Normalized(MatrixOf({{1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 1, tilt}}));
  EXPECT_NEAR(Search(angles, {.k = 1}).centroids(0, 0), 1, 1e-8);
}

TEST(Search, SeedsAnEmptiedClusterAgain) {
  const Matrix angles = Normalized(GroupedTable(40, 2, 2, 3));
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    const Fit fit = Descend(angles, MatrixOf({{1, 0}, {1, 0}, {1, 0}}), method);
    EXPECT_EQ(FixedPointFault(angles, fit, method), "");
  }
}

TEST(Search, SplitsAnglesThatSixteenBitsCannotTellApart) {
  const Matrix angles = Normalized(MatrixOf({{1, 1}, {1, 1.00001}, {1, 1.00002}, {1, 1}}));
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    EXPECT_EQ(FixedPointFault(angles, Search(angles, {.k = 3, .method = method}), method), "");
  }
}

TEST(Search, RefusesWhatItCannotCluster) {
  using ::testing::HasSubstr;
  const Matrix angles = Normalized(MatrixOf({{1, 2}, {0.1, 0.2}, {3, 6}, {1, 0}}));
  EXPECT_THAT(ErrorOf([&] { Search(angles, {.k = 3}); }),
              HasSubstr("k is 3, but there are only 2 distinct directions among 4 extremes"));
  EXPECT_THAT(ErrorOf([&] { Search(angles, {.k = 0}); }), HasSubstr("k is 0"));
  EXPECT_THAT(ErrorOf([&] { Search(angles, {.restarts = 0}); }), HasSubstr("restarts is 0"));
  EXPECT_THAT(ErrorOf([&] {
                Search(MatrixOf({{1, 0}, {1, 1}}), {});
              }),
              HasSubstr("direction 1 is not"));
}

TEST(Search, StopsWhenCancelled) {
  std::atomic<int> polls = 0;
  const Control control{.cancelled = [&] { return ++polls > 50; }};
  const Matrix angles = Normalized(GroupedTable(500, 8, 3, 5));
  EXPECT_EQ(ErrorOf([&] { Search(angles, {.k = 3, .restarts = 100000}, control); }), "cancelled");
  EXPECT_LT(polls, 1000);
}

}  // namespace
}  // namespace cotail::core
