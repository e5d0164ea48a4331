#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/checks/statistics.h"
#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

TEST(Review, NoiseHasNoDependenceAndCleanGroupsNoCheck) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const Review noise = ReviewOf(GaussianNoise(1000, 12, seed), 2);
    EXPECT_THAT(CodesOf(noise.checks), ElementsAre("no_dependence"));
    EXPECT_TRUE(noise.is_undone);
    Matrix lasting = LogisticTable({4, 3, 5}, 0.5, 3000, seed);
    EXPECT_THAT(ReviewOf(lasting, 3).checks, IsEmpty());
    ChangeCells(lasting, [&](double cell, std::size_t i, std::size_t j) {
      return i == 0 ? cell : std::max(cell, 0.7 * lasting(i - 1, j));
    });
    EXPECT_THAT(ReviewOf(lasting, 3).checks, IsEmpty());
  }
}

TEST(Review, ColumnsThatAreMissingTogetherAreNotDependentForIt) {
  Matrix table = GaussianNoise(4000, 6);
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return j < 3 && i < 3000 ? kNoValue : cell;
  });
  const Prepared prepared(TableView::Of(table), {.margin = {.missing = Missing::kNotExtreme}});
  EXPECT_THAT(CodesOf(ReviewChi(prepared, 0.9).checks), ElementsAre("no_dependence"));
}

TEST(Review, WalksAreATrendUntilTheirChangesAreTaken) {
  const Matrix table = Walks(GaussianNoise(1000, 8));
  const Review review = ReviewOf(table, 3);
  EXPECT_THAT(CodesOf(review.checks), testing::AllOf(Contains("trend"), Not(Contains("season"))));
  Suggestion suggestion{3, 3};
  Reconsider(review, suggestion);
  EXPECT_FALSE(suggestion.suggested_k);
  EXPECT_THAT(CodesOf(ReviewOf(table, 3, {.changes = Changes::kDiff}).checks),
              ElementsAre("no_dependence"));
}

TEST(Review, ASeasonIsFoundByTheCalendarOrElseAsACycleOfRows) {
  const Matrix table = WithWave(GaussianNoise(2400, 6), 24);
  const std::vector<double> hours = EvenTimes(2400, 3600);
  EXPECT_THAT(ReviewOf(Prepared(Timed(table, hours), {}), 1).checks.at(0).message,
              HasSubstr("`season=hour`"));
  EXPECT_THAT(ReviewOf(table, 1).checks.at(0).message, HasSubstr("`season=24`"));
  EXPECT_THAT(CodesOf(ReviewOf(table, 1, {.season_rows = 24}).checks),
              ElementsAre("no_dependence"));
}

TEST(Review, ACappedGroupIsNamedAndIsNotCalledUngrouped) {
  Matrix table = LogisticTable({4, 4, 4, 1}, 0.7, 2000);
  ChangeCells(table, [](double cell, std::size_t /*i*/, std::size_t j) {
    return j < 4 || j == 12 ? std::min(cell, 6.0) : cell;
  });
  const Review review = ReviewOf(table, 2);
  ASSERT_THAT(CodesOf(review.checks), ElementsAre("capped"));
  EXPECT_THAT(review.checks[0].columns, ElementsAre("0", "1", "2", "3", "12"));
  EXPECT_THAT(review.unplaced, ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(review.ungrouped, ElementsAre(12));
}

TEST(Review, TheColumnsThatAFaceTrimsGoWithTheirCluster) {
  const Matrix table = LogisticTable({30, 30}, 0.8, 2000);
  const Prepared prepared(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(prepared.data(), QuickOptions(2));
  const Review review = ReviewClusters(prepared, fit);
  EXPECT_THAT(review.ungrouped, IsEmpty());
  for (std::size_t c = 0; c < 2; ++c) {
    const std::vector<std::size_t>& face = fit.clusters[c].face.columns;
    EXPECT_LT(face.size(), 30);
    EXPECT_EQ(face.size() + review.groups[c].beyond_face.size(), 30);
    for (const std::size_t j : review.groups[c].beyond_face) EXPECT_EQ(j / 30, face[0] / 30);
  }
}

TEST(Review, ColumnsThatShareOnlyAMarketAreLeftovers) {
  Matrix table = GaussianNoise(3000, 40);
  const Matrix factors = GaussianNoise(3000, 3, 1);
  ChangeCells(table, [&](double cell, std::size_t i, std::size_t j) {
    return cell + 0.8 * factors(i, 2) + (j < 16 ? 1.5 * factors(i, j / 8) : 0);
  });
  const Prepared prepared(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(prepared.data(), QuickOptions(3));
  const Review review = ReviewClusters(prepared, fit);
  for (std::size_t c = 0; c < 3; ++c) {
    EXPECT_EQ(review.groups[c].doubts.empty(), fit.clusters[c].face.columns[0] < 16);
  }
}

TEST(Review, OneLongFloodIsOneEpisode) {
  Matrix table = LogisticTable({3, 1, 1, 1}, 0.7, 1000);
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return j >= 3 && i >= 500 && i < 530 ? 1e6 + cell : cell;
  });
  const Review review = ReviewOf(table, 2);
  EXPECT_THAT(CodesOf(review.checks), ElementsAre("few_episodes"));
  const GroupReview flood = std::ranges::min(review.groups, {}, &GroupReview::episode_count);
  EXPECT_THAT(flood.doubts, ElementsAre("few_episodes"));
  EXPECT_LE(flood.episodes.at(0).first_row, 505);
  EXPECT_GE(flood.episodes.at(0).last_row, 525);
}

TEST(Review, NamesTimesThatRepeatOrFall) {
  const Matrix table = LogisticTable({3, 3}, 0.7, 1000);
  std::vector<double> times = EvenTimes(1000, -kDay);
  const auto codes = [&](const PrepareOptions& options) {
    return CodesOf(ReviewChi(Prepared(Timed(table, times), options), 0.9).checks);
  };
  EXPECT_THAT(codes({}), ElementsAre("reordered"));
  EXPECT_THAT(codes({.changes = Changes::kDiff}), ElementsAre("reordered"));
  times[900] = times[3];
  EXPECT_THAT(codes({}), ElementsAre("reordered", "repeated_labels"));
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = -kDay * static_cast<int>(i / 2);
  EXPECT_THAT(codes({.changes = Changes::kDiff}), ElementsAre("repeated_labels", "newest_first"));
}

TEST(FarTail, GaussianChiHasItsKnownValues) {
  EXPECT_NEAR(checking::GaussianChi(0.99)(0), 0.01, 1e-9);
  EXPECT_NEAR(checking::GaussianChi(0.99)(1), 1, 1e-3);
  // Sheppard's formula, at the median.
  EXPECT_NEAR(checking::GaussianChi(0.5)(0.5), 2.0 / 3, 1e-6);
}

TEST(FarTail, TellsMaxStableFromGaussianGivenRowsEnough) {
  using enum FarTail::Verdict;
  Matrix gaussian = GaussianNoise(10'000, 8);
  const Matrix factors = GaussianNoise(10'000, 2, 1);
  ChangeCells(gaussian, [&](double cell, std::size_t i, std::size_t j) {
    return cell + 1.3 * factors(i, j / 4);
  });
  for (const GroupReview& group : ReviewOf(gaussian, 2).groups) {
    EXPECT_EQ(group.far_tail.verdict, kFades);
    EXPECT_EQ(group.far_tail.points.size(), 7);
    for (const auto& [level, chi, error, gaussian_chi] : group.far_tail.points) {
      EXPECT_NEAR(chi, gaussian_chi, std::max(4 * error, 0.1 * level));
    }
  }
  EXPECT_EQ(ReviewOf(LogisticTable({4, 4}, 0.5, 10'000), 2).groups[0].far_tail.verdict, kPersists);
  EXPECT_EQ(ReviewOf(LogisticTable({4, 4}, 0.5, 300), 2).groups[0].far_tail.verdict, kUnclear);
}

}  // namespace
}  // namespace cotail::core
