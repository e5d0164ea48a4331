#include "cotail/core/extremes.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Extremes GivenExtremes(const Matrix& table, const ExtremeOptions& options) {
  return SelectExtremes({TableView::Of(table), {.margins = Margins::kGiven}}, options);
}

TEST(Extremes, TheFractionIsRoundedDownAsADecimal) {
  for (std::size_t percent = 1; percent <= 100; ++percent) {
    for (const std::size_t rows : {100, 700, 2024, 999999}) {
      ASSERT_EQ(CountExtremes(rows, {.fraction = percent / 100.0}), percent * rows / 100);
    }
  }
}

TEST(Extremes, LargestFirstAndTheEarlierRowWinsATie) {
  const Extremes extremes = GivenExtremes(MatrixOf({{1, 0}, {3, 4}, {0, 9}, {4, 3}}), {.count = 2});
  EXPECT_THAT(extremes.rows, ElementsAre(2, 1));
  EXPECT_EQ(extremes.threshold, 5);
  EXPECT_EQ(extremes.angles, MatrixOf({{0, 1}, {0.6, 0.8}}));
}

TEST(Extremes, AnAllZeroRowIsNeverExtreme) {
  EXPECT_THAT(GivenExtremes(MatrixOf({{0, 0}, {0, 2}}), {.fraction = 1}).rows, ElementsAre(1));
  EXPECT_THAT(ErrorOf([] { GivenExtremes(Matrix(20, 2), {}); }), HasSubstr("all zeros"));
}

TEST(Extremes, SubnormalRowsGiveUnitAngles) {
  const Extremes extremes = GivenExtremes(MatrixOf({{5e-324, 5e-324}}), {.count = 1});
  EXPECT_THAT(extremes.angles(0, 0), DoubleEq(std::sqrt(0.5)));
}

TEST(Extremes, DeclusteringKeepsOnePeakOfALongEvent) {
  const Matrix table = MatrixOf({{5, 0}, {6, 0}, {9, 0}, {7, 0}, {4, 0}, {0, 1}, {0, 8}});
  EXPECT_THAT(GivenExtremes(table, {.count = 6, .decluster = 1}).rows, ElementsAre(2, 6));
  EXPECT_THAT(GivenExtremes(table, {.count = 6, .decluster = 4}).rows, ElementsAre(2));
}

TEST(Extremes, RefusesWhatCannotBeSelected) {
  EXPECT_THAT(ErrorOf([] { CountExtremes(9, {}); }), HasSubstr("fraction 0.1 of 9 usable rows"));
  EXPECT_THAT(ErrorOf([] { CountExtremes(9, {.count = 10}); }), HasSubstr("count is 10"));
  EXPECT_THAT(ErrorOf([] { CountExtremes(9, {.count = 0}); }), HasSubstr("count is 0"));
  EXPECT_THAT(ErrorOf([] { CountExtremes(9, {.fraction = 1.5}); }), HasSubstr("fraction is 1.5"));
  EXPECT_THAT(ErrorOf([] { CountExtremes(9, {.fraction = NAN}); }), HasSubstr("fraction is nan"));
}

}  // namespace
}  // namespace cotail::core
