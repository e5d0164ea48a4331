// Ties at the threshold and at the bottom, in fits and in scores.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/peaks.h"
#include "cotail/core/scorer.h"
#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

// Of 1000 rows, `each` set off each of three pairs. They come pair after pair, or in turn.
Matrix Alarms(std::size_t each, bool in_turn) {
  Matrix table(1000, 6);
  for (std::size_t n = 0; n < 3 * each; ++n) {
    const std::size_t pair = in_turn ? n % 3 : n / each;
    table(3 * n, 2 * pair) = table(3 * n, 2 * pair + 1) = 1;
  }
  return table;
}

TEST(Ties, RowsOfZerosAreNeverExtremeAndScoreAsOrdinary) {
  const Matrix table = Alarms(15, true);
  const Standardized data(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(data, QuickOptions(3));
  EXPECT_EQ(fit.assignments.size(), 45);
  EXPECT_THAT(CodesOf(fit.checks), ElementsAre("ties"));
  // A fit of an earlier release has the norm of such a row for its threshold.
  for (const double threshold : {fit.threshold, std::ranges::min(data.norms())}) {
    const auto scores = Scorer(data, CentroidsOf(fit), threshold).Score(table.values());
    EXPECT_EQ(std::ranges::count(scores, true, &RowScore::extreme), 45);
    EXPECT_THAT(scores[3].columns, ElementsAre(2, 3));
    EXPECT_THAT(scores[1].columns, IsEmpty());
  }
}

TEST(Ties, ALargeTieIsTakenWholeInAnyOrderOfRows) {
  for (const bool in_turn : {false, true}) {
    const Matrix table = Alarms(100, in_turn);
    const Prepared prepared(TableView::Of(table), {});
    const Clustering fit = ClusterExtremes(prepared.data(), QuickOptions(3));
    EXPECT_EQ(CountSelected(prepared.data(), {}), 300);
    for (std::size_t c = 0; c < 3; ++c) {
      EXPECT_EQ(fit.clusters[c].size, 100);
      EXPECT_THAT(fit.clusters[c].face.columns, UnorderedElementsAre(2 * c, 2 * c + 1));
    }
    EXPECT_THAT(
        CodesOf(ReviewClusters(prepared, fit).checks),
        testing::AllOf(testing::Contains("ties"), testing::Each(testing::Not(testing::AnyOf(
                                                      "no_dependence", "capped", "trend")))));
  }
}

TEST(Ties, ALargeTieIsLeftOutWhereThatIsNearer) {
  Matrix table(1000, 2);
  for (std::size_t i = 0; i < 500; ++i) table(i, 0) = i < 90 ? 2.0 + static_cast<double>(i) : 1;
  const Extremes extremes = SelectExtremes({TableView::Of(table), {}}, {});
  EXPECT_EQ(extremes.rows.size(), 90);
  EXPECT_THAT(extremes.checks.at(0).message, HasSubstr("left out, as with `count=90`"));
}

TEST(Ties, AConstantTableHasNoExtremes) {
  const Matrix table(50, 2);
  EXPECT_THAT(ErrorOf([&] {
                SelectExtremes({TableView::Of(table), {}}, {});
              }),
              HasSubstr("every column is constant"));
}

TEST(Scorer, NamesTheColumnsWithoutWhichARowWouldBeOrdinary) {
  const Matrix table = LogisticTable({3, 3}, 0.6, 2000);
  const Standardized data(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(data, QuickOptions(2));
  const Matrix rows = MatrixOf({{1, 1, 1, 300, 1e5, 200}, {1e5, 1, 1, 1, 1, 1}});
  const auto scores = Scorer(data, CentroidsOf(fit), fit.threshold).Score(rows.values());
  EXPECT_THAT(scores[0].columns, ElementsAre(4, 3, 5));
  EXPECT_THAT(scores[1].columns, ElementsAre(0));
}

TEST(Durations, DeclusteringGoesByTimeInAnyOrderOfRows) {
  const Matrix table = MatrixOf({{5, 0}, {9, 0}, {7, 0}, {6, 0}});
  const std::vector<double> times = {101, 0, 100, 2};
  const Standardized data(Timed(table, times), {.margins = Margins::kGiven});
  const ExtremeOptions options{.count = 4, .decluster_seconds = 2};
  EXPECT_THAT(SelectExtremes(data, options).rows, ElementsAre(1, 2));
  EXPECT_THAT(FindPeaks(data, options), ElementsAre(false, true, true, false));
  EXPECT_THAT(ErrorOf([&] {
                SelectExtremes({TableView::Of(table), {}}, options);
              }),
              HasSubstr("row 0: a duration for `decluster` needs each row's time"));
}

TEST(Durations, ABlockHoldsTheRowsThatItsTimeUsuallyDoes) {
  const Matrix table = GaussianNoise(500, 2);
  std::vector<double> working_days = EvenTimes(700);
  std::erase_if(working_days, [](double time) { return std::fmod(time / kDay, 7) >= 5; });
  const Standardized data(Timed(table, working_days), {});
  EXPECT_EQ(RowsWithin(data, 14 * kDay, "block_rows"), 10);
  EXPECT_EQ(RowsWithin(data, 60, "block_rows"), 1);
}

}  // namespace
}  // namespace cotail::core
