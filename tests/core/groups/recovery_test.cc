// The groups that were planted come back, and no others.
#include <gmock/gmock.h>

#include "tests/core/groups/planted.h"

namespace cotail::core {
namespace {

using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::ElementsAreArray;
using testing::Gt;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::UnorderedElementsAreArray;

TEST(Groups, AreFoundAmongLooseColumnsLargestFirst) {
  const std::vector<ColumnSet> planted = {Span(0, 12), Span(12, 17), Span(17, 19)};
  const Grouping found = GroupsOf(PlantedTable(2000, 22, planted));
  ASSERT_THAT(ColumnsOf(found), ElementsAreArray(planted));
  EXPECT_THAT(found.ungrouped, ElementsAre(19, 20, 21));
  EXPECT_THAT(found.common, Each(0));
  EXPECT_THAT(found.warnings, IsEmpty());
  EXPECT_EQ(found.home[13], 1U);
  EXPECT_EQ(found.home[20], std::nullopt);
  for (const TailGroup& group : found.groups) {
    EXPECT_EQ(group.parent, std::nullopt);
    EXPECT_TRUE(std::ranges::is_sorted(group.members.strengths, std::greater()));
  }
}

TEST(Groups, MayOverlap) {
  const std::vector<ColumnSet> planted = {Span(0, 10), Span(5, 14), Span(12, 20)};
  const Grouping found = GroupsOf(PlantedTable(3000, 20, planted));
  EXPECT_THAT(ColumnsOf(found), ElementsAreArray(planted));
  for (const TailGroup& group : found.groups) EXPECT_EQ(group.parent, std::nullopt);
}

TEST(Groups, NestEvenWhereTwoChildrenFillTheirParent) {
  const std::vector<ColumnSet> planted = {Span(0, 11), Span(0, 6), Span(6, 11), Span(11, 19)};
  const Grouping found = GroupsOf(PlantedTable(3000, 19, planted));
  ASSERT_THAT(ColumnsOf(found), ElementsAreArray(planted));
  EXPECT_EQ(found.groups[1].parent, 0U);
  EXPECT_EQ(found.groups[2].parent, 0U);
  EXPECT_EQ(found.groups[3].parent, std::nullopt);
}

TEST(Groups, NestThreeDeep) {
  const std::vector<ColumnSet> planted = {Span(0, 23), Span(0, 12), Span(0, 4), Span(12, 23),
                                          Span(23, 32)};
  const Grouping found = GroupsOf(PlantedTable(5000, 32, planted));
  ASSERT_THAT(ColumnsOf(found), ElementsAreArray(planted));
  EXPECT_EQ(found.groups[2].parent, 1U);
  EXPECT_EQ(found.groups[3].parent, 0U);
}

TEST(Groups, AreKeptApartFromWhatAllColumnsShare) {
  const std::vector<ColumnSet> sectors = {Span(0, 12), Span(12, 19), Span(19, 24)};
  std::vector<ColumnSet> planted = sectors;
  planted.push_back(Span(0, 26));
  const Grouping found = GroupsOf(PlantedTable(3000, 26, planted));
  EXPECT_THAT(ColumnsOf(found), ElementsAreArray(sectors));
  EXPECT_THAT(found.common, Each(Gt(0.4)));
}

TEST(Groups, IncludeOneThatCoversMostOrAllColumns) {
  for (const std::vector<ColumnSet>& planted :
       std::vector<std::vector<ColumnSet>>{{Span(0, 24)},
                                           {Span(0, 24), Span(24, 30)},
                                           {Span(0, 28), Span(28, 30)},
                                           {Span(0, 30)}}) {
    const Grouping found = GroupsOf(PlantedTable(2000, 30, planted));
    EXPECT_THAT(ColumnsOf(found), ElementsAreArray(planted));
    EXPECT_THAT(found.common, Each(0));
  }
}

TEST(Groups, DoNotIncludeALooseFactorOfAllColumns) {
  const Grouping found = GroupsOf(PlantedTable(3000, 30, {Span(0, 30)}, 0, 3));
  EXPECT_THAT(found.groups, IsEmpty());
  EXPECT_THAT(found.common, Each(Gt(0.3)));
  EXPECT_THAT(found.warnings, Contains(HasSubstr("common factor")));
}

TEST(Groups, AreFoundInTablesOfFewColumns) {
  for (std::size_t d = 2; d <= 5; ++d) {
    EXPECT_THAT(ColumnsOf(GroupsOf(PlantedTable(500, d, {Span(0, d)}))), ElementsAre(Span(0, d)));
    EXPECT_THAT(ColumnsOf(GroupsOf(PlantedTable(500, d, {Span(0, 2)}))), ElementsAre(Span(0, 2)));
  }
}

TEST(Groups, AreFoundThoughNoRowIsComplete) {
  const std::vector<ColumnSet> planted = {Span(0, 9), Span(9, 14)};
  Matrix table = WithGaps(PlantedTable(2000, 16, planted), 0.2);
  for (std::size_t i = 0; i < 2000; ++i) table(i, i < 1000 ? 0 : 1) = kGap;
  const Grouping found = GroupsOf(table);
  EXPECT_THAT(ColumnsOf(found), ElementsAreArray(planted));
  EXPECT_THAT(found.warnings, IsEmpty());
}

TEST(Groups, AreFoundInZerosAlarmsAndCappedValues) {
  const std::vector<ColumnSet> planted = {Span(0, 4), Span(4, 7)};
  for (const auto tie :
       {+[](double x) { return x > 30 ? x : 0; }, +[](double x) { return x > 30 ? 1.0 : 0.0; },
        +[](double x) { return std::min(x, 5.0); }}) {
    Matrix table = PlantedTable(2000, 9, planted);
    std::ranges::transform(table.values(), table.values().begin(), tie);
    const Grouping found = GroupsOf(table);
    ASSERT_THAT(ColumnsOf(found), ElementsAreArray(planted));
    EXPECT_GT(found.groups[0].chi, 0.4);
    EXPECT_GT(found.groups[0].episode_count, 30U);
  }
}

TEST(Groups, IncludeAlarmsThatSwitchTogetherOnce) {
  Matrix table(1000, 4);
  for (std::size_t i = 0; i < 100; ++i) {
    table(i, 0) = table(i, 1) = table(500 + i, 2) = table(500 + i, 3) = 1;
  }
  const Grouping found = GroupsOf(table);
  ASSERT_THAT(ColumnsOf(found), UnorderedElementsAreArray({Span(0, 2), Span(2, 4)}));
  EXPECT_EQ(found.groups[0].episode_count, 1U);
}

TEST(Groups, AreStretchesOfASmoothField) {
  constexpr std::size_t kStations = 80;
  Random random(0, Stream::kSimulation, 0);
  Matrix table(228, kStations);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (int storm = 0; storm < 20; ++storm) {
      const double centre = 1.6 * random.Uniform() - 0.3;
      const double size = 1 / random.Uniform();
      for (std::size_t j = 0; j < kStations; ++j) {
        const double distance = (static_cast<double>(j) / kStations - centre) / 0.2;
        table(i, j) = std::max(table(i, j), size * std::exp(-distance * distance));
      }
    }
    for (double& cell : table.row(i)) cell *= std::exp(2 * random.Uniform());
  }
  const Grouping found = GroupsOf(table);
  for (std::size_t j = 0; j + kStations / 2 < kStations; ++j) {
    ASSERT_TRUE(found.home[j].has_value());
    EXPECT_NE(found.home[j], found.home[j + kStations / 2]);
  }
  std::size_t borders = 0;
  for (std::size_t j = 1; j < kStations; ++j) borders += found.home[j] != found.home[j - 1] ? 1 : 0;
  EXPECT_LT(borders, kStations / 4);
}

TEST(Groups, AreNotFoundInIndependentColumns) {
  struct Kind {
    std::size_t rows;
    double memory;
    double zeros;
  };
  for (const Kind kind :
       {Kind{1000, 0, 0}, {100, 0, 0}, {1000, 0, 0.98}, {1000, 0.95, 0}, {1000, 1, 0}}) {
    int tables_with_groups = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) {
      Random random(seed, Stream::kSimulation, 0);
      Matrix table(kind.rows, 25);
      for (std::size_t at = 0; at < table.values().size(); ++at) {
        const double before = at < 25 ? 0 : table.values()[at - 25];
        const double level = kind.memory * before + random.Uniform() - 0.5;
        table.values()[at] = random.Uniform() < kind.zeros ? -1 : level;
      }
      tables_with_groups += GroupsOf(table).groups.empty() ? 0 : 1;
    }
    EXPECT_LE(tables_with_groups, 1) << kind.rows << " " << kind.memory << " " << kind.zeros;
  }
}

}  // namespace
}  // namespace cotail::core
