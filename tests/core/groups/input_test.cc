// What the groups do not depend on, and the tables that are refused.
#include <gmock/gmock.h>

#include "tests/core/analysis/models.h"
#include "tests/core/groups/planted.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

// Wider than a tile of pairs and longer than a block of rows.
Matrix TangledTable(std::uint64_t seed) {
  std::vector<ColumnSet> groups = {Span(0, 30), Span(0, 8), Span(25, 50), Span(50, 53)};
  if (seed % 2 == 0) groups.push_back(Span(0, 70));
  return WithGaps(PlantedTable(1100, 70, groups, seed), seed < 2 ? 0 : 0.1);
}

class TangledGroups : public testing::TestWithParam<std::uint64_t> {
 protected:
  Matrix table_ = TangledTable(GetParam());
  Grouping found_ = GroupsOf(table_);
};

TEST_P(TangledGroups, DoNotDependOnThreads) {
  ASSERT_GE(found_.groups.size(), 3U);
  for (const int threads : {1, 5}) {
    EXPECT_EQ(WithThreadCount(threads, [&] { return GroupsOf(table_); }), found_);
  }
}

TEST_P(TangledGroups, DoNotDependOnBatches) {
  TableView view{.width = table_.columns()};
  for (std::size_t i = 0; i < table_.rows(); ++i) view.blocks.emplace_back(table_.row(i));
  EXPECT_EQ(FindGroups({view, {.missing = Missing::kNotExtreme}}), found_);
}

TEST_P(TangledGroups, DoNotDependOnAnIncreasingTransform) {
  for (std::size_t i = 0; i < table_.rows(); ++i) table_(i, 3) = std::log(table_(i, 3)) - 7;
  EXPECT_EQ(GroupsOf(table_), found_);
}

TEST_P(TangledGroups, DoNotDependOnTheOrderOfColumns) {
  TableView view = TableView::Of(table_);
  for (std::size_t j = 0; j < 70; ++j) view.columns.push_back((j * 27 + 5) % 70);
  Grouping moved = FindGroups({view, {.missing = Missing::kNotExtreme}});
  for (TailGroup& group : moved.groups) {
    for (std::size_t& j : group.members.columns) j = view.columns[j];
  }
  EXPECT_EQ(moved.groups, found_.groups);
  for (std::size_t j = 0; j < 70; ++j) {
    EXPECT_EQ(moved.common[j], found_.common[view.columns[j]]);
    EXPECT_EQ(moved.home[j], found_.home[view.columns[j]]);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, TangledGroups, testing::Range<std::uint64_t>(0, 4));

TEST(GroupsInput, NamesTheColumnsThatItCannotUse) {
  Matrix table = PlantedTable(600, 7, {Span(0, 7)});
  for (std::size_t i = 0; i < 600; ++i) {
    table(i, 3) = 1;
    table(i, 4) = std::min(table(i, 4), 1.2);
    if (i >= 10) table(i, 5) = kGap;
    if (i >= 30) table(i, 6) = kGap;
    if (i < 30) table(i, 0) = table(i, 1) = table(i, 2) = kGap;
  }
  TableView view = TableView::Of(table);
  view.names = {"a", "b", "c", "constant", "capped", "sparse", "early"};
  const Grouping found = FindGroups({view, {.missing = Missing::kNotExtreme}});
  EXPECT_THAT(ColumnsOf(found), testing::ElementsAre(Span(0, 3)));
  EXPECT_THAT(found.ungrouped, testing::ElementsAre(3, 4, 5, 6));
  for (const char* text :
       {R"(fewer than 20 values: "sparse")", R"(no extremes: "constant" and "capped")",
        R"(in common with any other: "early")"}) {
    EXPECT_THAT(found.warnings, testing::Contains(testing::HasSubstr(text)));
  }
}

TEST(GroupsInput, RefusesATableWithNothingToCompare) {
  const auto error = [](const Matrix& table) { return ErrorOf([&] { GroupsOf(table); }); };
  EXPECT_EQ(error(PlantedTable(100, 1, {})), "the number of columns is 1, but must be at least 2");
  EXPECT_EQ(error(PlantedTable(19, 3, {})),
            "the table has 19 usable rows, but groups need at least 20");
  EXPECT_THAT(error(Matrix(100, 2)), testing::HasSubstr("2 usable columns, but the table has 0"));
  Matrix apart = PlantedTable(100, 2, {});
  for (std::size_t i = 0; i < 100; ++i) apart(i, i % 2) = kGap;
  EXPECT_THAT(error(apart), testing::HasSubstr("no two columns have values in the same 20 rows"));
}

}  // namespace
}  // namespace cotail::core
