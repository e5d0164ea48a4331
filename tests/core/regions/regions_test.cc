#include "cotail/core/regions.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "tests/core/groups/planted.h"

namespace cotail::core {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<ColumnSet> SetsOf(const Partition& found) {
  std::vector<ColumnSet> sets;
  sets.reserve(found.regions.size());
  for (const Region& each : found.regions) {
    sets.emplace_back(each.columns.begin(), each.columns.end());
  }
  return sets;
}

Partition RegionsOf(const Matrix& table, std::optional<std::size_t> k = {}) {
  return FindRegions(Ranked(table), {.k = k});
}

// Storms along a line: each column shares most with its neighbours, and there are no borders.
Matrix Line(std::size_t rows, std::size_t columns) {
  std::vector<ColumnSet> storms;
  for (std::size_t end = 1; end < columns + 12; ++end) {
    storms.push_back(Span(std::max<std::size_t>(end, 12) - 12, std::min(end, columns)));
  }
  return PlantedTable(rows, columns, storms);
}

TEST(Regions, AreThePlantedGroupsAndLeaveLooseColumnsOut) {
  const std::vector groups = {Span(0, 12), Span(12, 17), Span(17, 19)};
  const Partition found = RegionsOf(PlantedTable(1500, 30, groups));
  EXPECT_EQ(SetsOf(found), groups);
  for (std::size_t j = 0; j < 30; ++j) {
    EXPECT_EQ(found.region[j].has_value(), j < 19);
    EXPECT_NEAR(found.fit[j], j < 19 ? 1 : 0, 0.02);
  }
  for (const Region& region : found.regions) {
    EXPECT_EQ(region.stability, 1);
    EXPECT_GT(region.chi, 0.5);
    EXPECT_NEAR(region.chi_outside.value_or(0), 0.1, 0.03);
  }
}

TEST(Regions, DivideALineIntoStretchesWithTheCentreInsideAndTheLeastFitAtTheBorder) {
  const Partition found = RegionsOf(Line(2000, 40), 2);
  for (const Region& region : found.regions) {
    const auto [first, last] = std::ranges::minmax(region.columns);
    EXPECT_EQ(last - first + 1, region.columns.size());
    EXPECT_NEAR(region.columns[0], (first + last) / 2.0, 3);
  }
  EXPECT_NEAR(std::ranges::min_element(found.fit) - found.fit.begin(), 19.5, 2);
  EXPECT_THAT(found.other_k, testing::AllOf(Contains(3), testing::Not(Contains(2))));
}

TEST(Regions, AreNoneForIndependentColumnsEvenWithAK) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    EXPECT_THAT(RegionsOf(PlantedTable(400, 40, {}, seed), 3).regions, IsEmpty());
  }
}

TEST(Regions, AreOneUnderASingleFactorAndUnstableIfMoreAreAskedFor) {
  const Matrix table = PlantedTable(1500, 20, {Span(0, 20)});
  const Partition found = RegionsOf(table);
  EXPECT_THAT(SetsOf(found), ElementsAre(Span(0, 20)));
  EXPECT_EQ(found.regions[0].chi_outside, std::nullopt);
  for (const Region& region : RegionsOf(table, 4).regions) EXPECT_LT(region.stability, 0.8);
}

TEST(Regions, ShowInThirtyRows) {
  const std::vector groups = {Span(0, 30), Span(30, 50)};
  EXPECT_EQ(SetsOf(RegionsOf(PlantedTable(30, 50, groups, 0, 0.01))), groups);
}

TEST(Regions, DoNotFollowThePeriodsOfRecord) {
  const std::vector groups = {Span(0, 13), Span(13, 24)};
  Matrix table = PlantedTable(2000, 24, groups);
  // Only one column of each group runs throughout. The others never meet half of their group.
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t j = 0; j < table.columns(); ++j) {
      if (j % 13 != 0 && (j % 2 == 0) == (i < 1000)) table(i, j) = kGap;
    }
  }
  const Partition found = RegionsOf(table);
  EXPECT_EQ(SetsOf(found), groups);
  EXPECT_GT(std::ranges::min(found.fit), 0.9);
}

TEST(Regions, TakeInTheColumnsBeyondTheAnchorsOnAnyNumberOfThreads) {
  const std::vector groups = {Span(0, 1500), Span(1500, 2500), Span(2500, 2700)};
  const Matrix table = WithGaps(PlantedTable(200, 2700, groups), 0.05);
  const auto on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return RegionsOf(table); });
  };
  const Partition found = on(1);
  EXPECT_EQ(SetsOf(found), groups);
  EXPECT_TRUE(found == on(4));
}

TEST(Regions, DoNotDependOnTheOrderOfTheColumns) {
  Matrix table = Line(300, 60);
  std::vector<double> fit = RegionsOf(table, 7).fit;
  for (std::size_t i = 0; i < table.rows(); ++i) std::ranges::reverse(table.row(i));
  std::ranges::reverse(fit);
  EXPECT_EQ(RegionsOf(table, 7).fit, fit);
}

TEST(Regions, ListTheLargestEpisodeFirstEvenForASingleColumn) {
  Matrix table = PlantedTable(600, 8, {Span(0, 8)});
  std::ranges::fill(table.row(123), 1e9);
  for (const std::size_t k : {1, 8}) {
    const Partition found = RegionsOf(table, k);
    EXPECT_EQ(found.regions.at(0).episodes.at(0).peak_row, 123);
    EXPECT_EQ(found.regions[0].chi.has_value(), k == 1);
  }
}

TEST(Regions, HaveEpisodesThoughHalfOfTheirColumnsAreNeverFarOutAtOnce) {
  const Region all = RegionsOf(Line(300, 200), 1).regions.at(0);
  EXPECT_GE(all.episode_count, 3);
  EXPECT_LT(all.episodes.at(0).size, 1 / (1 - kEpisodeLevel));
}

TEST(Regions, SayWhenKIsOutOfReach) {
  const Matrix table = PlantedTable(600, 6, {Span(0, 2)});
  EXPECT_THAT(RegionsOf(table, 4).warnings, Contains(HasSubstr("fewer than `k`")));
  EXPECT_THAT([&] { RegionsOf(table, 7); },
              testing::ThrowsMessage<Error>(HasSubstr("k is 7, but the table has only 6 columns")));
  EXPECT_THAT([] { RegionsOf(PlantedTable(19, 6, {})); },
              testing::ThrowsMessage<Error>(HasSubstr("regions need at least 20")));
}

}  // namespace
}  // namespace cotail::core
