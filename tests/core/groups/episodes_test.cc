// Episodes, the scoring of new rows by the same rule, and the bootstrap.
#include "core/tails/episodes.h"

#include <gmock/gmock.h>

#include "core/groups/together.h"
#include "tests/core/analysis/models.h"
#include "tests/core/groups/planted.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

// Three columns whose values are the row's number, so that 950 is their 95% level.
Matrix RisingTable() {
  Matrix table(999, 3);
  for (std::size_t i = 0; i < 999; ++i) std::ranges::fill(table.row(i), static_cast<double>(i + 1));
  return table;
}

std::vector<Episode> JoinEpisodes(const Standardized& data, const std::vector<double>& sizes,
                                  std::size_t reach, std::size_t listed = 1000) {
  EpisodeList list(data, reach, listed);
  for (std::size_t i = 0; i < sizes.size(); ++i) list.Add(i, sizes[i]);
  TailGroup group;
  list.WriteTo(group);
  return group.episodes;
}

TEST(Episodes, TheFewThatAreListedAreTheFirstOfAll) {
  const Matrix table = RisingTable();
  const Standardized data = Ranked(table);
  std::vector<double> sizes(999);
  for (std::size_t i = 0; i < 999; ++i) sizes[i] = i % 3 == 0 ? 0 : i * i % 23 + i / 400;
  const std::vector<Episode> all = JoinEpisodes(data, sizes, 1);
  for (const std::size_t listed : {0, 1, 7, 100}) {
    EXPECT_EQ(JoinEpisodes(data, sizes, 1, listed), std::vector(all.begin(), all.begin() + listed));
  }
}

TEST(Episodes, JoinNearbyRowsAndNameThemAsTheTableDoes) {
  const Matrix table = RisingTable();
  TableView view = TableView::Of(table);
  view.first_row = 100;
  const std::vector<double> sizes = {0, 30, 0, 50, 40, 0, 0, 25};
  EXPECT_THAT(JoinEpisodes({view, {}}, sizes, 2),
              testing::ElementsAre(Episode{101, 104, 103, 50}, Episode{107, 107, 107, 25}));
}

TEST(Episodes, CountALongEventOnce) {
  const Matrix events = PlantedTable(1000, 4, {Span(0, 3)});
  Matrix table(5000, 4);
  for (std::size_t i = 0; i < 5000; ++i) std::ranges::copy(events.row(i / 5), table.row(i).begin());
  const TailGroup brief = GroupsOf(events).groups.at(0);
  const TailGroup lasting = FindGroups(Ranked(table), {.listed_episodes = 3}).groups.at(0);
  EXPECT_NEAR(lasting.episode_count, brief.episode_count, 5);
  ASSERT_EQ(lasting.episodes.size(), 3U);
  EXPECT_EQ(lasting.episodes[0].peak_row, 5 * brief.episodes[0].peak_row);
  EXPECT_TRUE(std::ranges::is_sorted(brief.episodes, std::greater(), &Episode::size));
}

TEST(Together, StandsBesideWhatIndependenceWouldGive) {
  const Matrix table = RisingTable();
  const Standardized data = Ranked(table);
  const Together together = grouping::CountTogether({data, kTogetherLevel, TopTies::kAbove, {}},
                                                    std::vector<std::size_t>{0, 1, 2}, 1);
  const double p = 9.0 / 999;
  EXPECT_EQ(together.share, p);
  EXPECT_EQ(together.episodes, 1U);
  EXPECT_NEAR(together.independent_share, 3 * p * p * (1 - p) + p * p * p, 1e-15);
}

TEST(GroupScorer, NeedsTwoMembersAndHalfOfTheStrengthThatIsPresent) {
  const Matrix table = RisingTable();
  const GroupScorer scorer(Ranked(table), {{{0, 1, 2}, {0.9, 0.3, 0.3}}});
  const auto size = [&](const std::vector<double>& row) {
    const std::vector<ExtremeGroup> groups = scorer.Score(row).at(0);
    return groups.empty() ? 0 : groups[0].size;
  };
  EXPECT_NEAR(size({999, 990, 1}), 100, 1);
  EXPECT_NEAR(size({951, 951, 1}), 20, 1);
  EXPECT_EQ(size({950, 999, 999}), 0);
  EXPECT_EQ(size({999, 1, 1}), 0);
  EXPECT_EQ(size({999, kGap, kGap}), 0);
  EXPECT_NEAR(size({kGap, 990, 990}), 100, 1);
  EXPECT_GT(size({1e9, 1e9, 1}), size({999, 999, 1}));
}

TEST(GroupScorer, GivesTheFitsOwnRowsTheirEpisodes) {
  Matrix table = WithGaps(PlantedTable(1500, 14, {Span(0, 8), Span(6, 12)}), 0.15);
  for (double& cell : table.values()) cell = -std::round(cell);
  const Standardized data(TableView::Of(table), {Tail::kLower, Missing::kNotExtreme});
  const Grouping found = FindGroups(data);
  ASSERT_EQ(found.groups.size(), 2U);
  const auto scores =
      GroupScorer(data, {found.groups[0].members, found.groups[1].members}).Score(table.values());
  for (std::size_t g = 0; g < 2; ++g) {
    std::vector<double> sizes(1500);
    for (std::size_t i = 0; i < 1500; ++i) {
      const auto at = std::ranges::find(scores[i], g, &ExtremeGroup::group);
      if (at != scores[i].end()) sizes[i] = at->size;
    }
    EXPECT_THAT(found.groups[g].episodes,
                testing::UnorderedElementsAreArray(JoinEpisodes(data, sizes, 1)));
  }
}

TEST(GroupScorer, RefusesBadGroupsAndCells) {
  const Matrix table = RisingTable();
  const Standardized data = Ranked(table);
  for (const GroupMembers& bad : std::vector<GroupMembers>{
           {{0}, {1}}, {{0, 3}, {1, 1}}, {{1, 1}, {1, 1}}, {{0, 1}, {1}}, {{0, 1}, {1, kGap}}}) {
    EXPECT_THAT(ErrorOf([&] { GroupScorer(data, {bad}).bytes(); }), testing::HasSubstr("must be"));
  }
  const GroupScorer scorer(data, {});
  EXPECT_EQ(ErrorOf([&] {
              scorer.Score(std::vector{1., 2., 3., 4., HUGE_VAL, 6.}, 10);
            }),
            "row 11, column 1: the value is infinite");
  EXPECT_THAT(ErrorOf([&] { scorer.Score(std::vector{1., 2.}); }), testing::HasSubstr("multiple"));
}

TEST(BootstrapGroups, TellsFirmGroupsFromOthersWhateverTheThreads) {
  const Matrix table = WithGaps(PlantedTable(1000, 10, {Span(0, 5)}), 0.05);
  const Standardized data = Ranked(table);
  Grouping found = FindGroups(data);
  found.groups.push_back({.members = {{7, 8}, {0.5, 0.5}}});
  const auto run = [&] { return BootstrapGroups(data, found, {20, 10}, 1); };
  const std::vector<GroupConfidence> confidence = WithThreadCount(1, run);
  EXPECT_EQ(WithThreadCount(3, run), confidence);
  EXPECT_GT(confidence.at(0).stability, 0.9);
  EXPECT_LT(confidence.at(1).stability, 0.2);
  for (std::size_t j = 0; j < 10; ++j) EXPECT_NEAR(confidence[0].frequency[j], j < 5 ? 1 : 0, 0.3);
  EXPECT_THAT(ErrorOf([&] {
                BootstrapGroups(data, found, {20, 501}, 1);
              }),
              testing::HasSubstr("at most half of the 1000 usable rows"));
}

TEST(BootstrapGroups, DoubtsAMemberAtTheEdgeOfChance) {
  Matrix table = PlantedTable(600, 30, {Span(0, 5)});
  // From column 5 on, each follows the group in fewer rows.
  for (std::size_t j = 5; j < 15; ++j) {
    for (std::size_t i = 0; i < 600; i += j - 2) table(i, j) = table(i, j % 5);
  }
  const Standardized data = Ranked(table);
  const Grouping found = FindGroups(data);
  const auto confidence = BootstrapGroups(data, found, {30}, 1);
  EXPECT_THAT(confidence.at(0).frequency,
              testing::Contains(testing::AllOf(testing::Gt(0.25), testing::Lt(0.75))));
  EXPECT_NE(BootstrapGroups(data, found, {30}, 2), confidence);
}

}  // namespace
}  // namespace cotail::core
