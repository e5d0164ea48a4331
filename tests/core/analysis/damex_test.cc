#include "cotail/core/damex.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using FaceCounts = std::map<std::vector<std::uint32_t>, std::size_t>;

FaceCounts FacesByDefinition(const Matrix& table, double threshold, double share) {
  FaceCounts counts;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    if (std::ranges::max(table.row(i)) < threshold) continue;
    std::vector<std::uint32_t> face;
    for (std::uint32_t j = 0; j < table.columns(); ++j) {
      if (table(i, j) > share * threshold) face.push_back(j);
    }
    ++counts[face];
  }
  return counts;
}

TEST(Damex, GivesEachExtremeItsColumnsAboveAShareOfTheThreshold) {
  const Matrix table = MatrixOf({{7, 7, 7}, {0, 20, 4}, {8, 5, 1}, {9, 30, 0}, {1, 1, 1}});
  const Damex damex = RunDamex(Standardized(TableView::Of(table), {.margins = Margins::kGiven}),
                               {.extreme = {.count = 3}, .curve_shares = {1, 0.01}});
  EXPECT_EQ(damex.threshold, 8);  // By the Euclidean norm, row 0 would be extreme.
  ASSERT_EQ(damex.faces.size(), 2);
  EXPECT_EQ(damex.faces[0].columns, (std::vector<std::uint32_t>{0, 1}));
  EXPECT_EQ(damex.faces[0].count, 2);
  EXPECT_EQ(damex.faces[1].columns, std::vector<std::uint32_t>{1});
  EXPECT_EQ(damex.curve[0].single_row_faces, 3);
  EXPECT_EQ(damex.curve[1].share, 0.01);
}

TEST(Damex, NoFaceIsEmptyAtAShareOfOne) {
  const Matrix table = GroupedTable(500, 6, 2, 1);
  const Damex damex = RunDamex(Standardized(TableView::Of(table), {}), {.share = 1});
  ASSERT_EQ(damex.extremes, 50);
  for (const DamexFace& face : damex.faces) EXPECT_FALSE(face.columns.empty());
}

TEST(Damex, FacesAndCurveFollowTheDefinition) {
  const Matrix table = GroupedTable(3000, 19, 3, 4);
  const Damex damex =
      RunDamex(Standardized(TableView::Of(table), {.margins = Margins::kGiven}), {});
  FaceCounts found;
  for (const DamexFace& face : damex.faces) found[face.columns] = face.count;
  EXPECT_EQ(found, FacesByDefinition(table, damex.threshold, 0.5));
  EXPECT_TRUE(std::ranges::is_sorted(damex.faces, std::greater(), &DamexFace::count));
  ASSERT_EQ(damex.curve.size(), 20);
  for (const DamexPoint& point : std::span(damex.curve).first(19)) {
    std::vector<std::size_t> counts;
    for (const auto& face : FacesByDefinition(table, damex.threshold, point.share)) {
      counts.push_back(face.second);
    }
    EXPECT_EQ(point.faces, counts.size());
    EXPECT_EQ(point.single_row_faces, std::ranges::count(counts, 1));
    EXPECT_EQ(point.largest_count, std::ranges::max(counts));
  }
}

TEST(Damex, RefusesSharesOutOfRange) {
  EXPECT_EQ(ErrorOf([] { Validate(DamexOptions{.share = 0}); }),
            "share is 0, but must be above 0 and at most 1");
  EXPECT_EQ(ErrorOf([] {
              Validate(DamexOptions{.curve_shares = {0.5, 2}});
            }),
            "one of curve_shares is 2, but must be above 0 and at most 1");
}

}  // namespace
}  // namespace cotail::core
