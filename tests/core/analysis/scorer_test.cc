#include "cotail/core/scorer.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

Scorer AxisScorer(const Matrix& table, const MarginOptions& options = {}) {
  return {Standardized(TableView::Of(table), options), MatrixOf({{1, 0}, {0, 1}}), 5};
}

void ExpectOwnRowsScoreAsFitted(const Matrix& table, const MarginOptions& margin) {
  const Standardized data(TableView::Of(table), margin);
  const Clustering fit = ClusterExtremes(data, QuickOptions(3));
  const auto scores = Scorer(data, CentroidsOf(fit), fit.threshold).Score(table.values());
  EXPECT_EQ(std::ranges::count(scores, true, &RowScore::dropped), data.dropped_rows());
  for (std::size_t i = 0; i < data.rows(); ++i) {
    ASSERT_EQ(scores[data.source_row(i)].norm, data.norms()[i]) << i;
  }
  for (const Assignment& assignment : fit.assignments) {
    const RowScore& score = scores[assignment.row];
    ASSERT_TRUE(score.extreme);
    ASSERT_EQ(score.cluster, assignment.cluster);
    ASSERT_EQ(score.cosine, assignment.cosine);
  }
  for (std::size_t row = 0; row < scores.size(); ++row) {
    if (!scores[row].extreme || scores[row].norm == fit.threshold) continue;
    ASSERT_TRUE(std::ranges::binary_search(fit.assignments, row, {}, &Assignment::row));
  }
}

TEST(Scorer, GivesTheFitsOwnRowsTheirAssignments) {
  Matrix table = GroupedTable(700, 11, 3, 1);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (const std::size_t j : {0, 4, 5}) table(i, j) = std::floor(table(i, j));
    if (i % 9 == 0) table(i, i % 11) = NAN;
  }
  for (const Missing missing : {Missing::kDrop, Missing::kNotExtreme}) {
    ExpectOwnRowsScoreAsFitted(table, {Tail::kUpper, missing, Margins::kGiven});
    Matrix signed_table = table;
    for (std::size_t n = 0; n < table.values().size(); n += 3) signed_table.values()[n] *= -1;
    for (const Tail tail : {Tail::kUpper, Tail::kLower, Tail::kBoth}) {
      ExpectOwnRowsScoreAsFitted(signed_table, {tail, missing, Margins::kRanks});
    }
  }
}

TEST(Scorer, BreaksTiesBetweenCentroidsAsTheFitDid) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    ExpectOwnRowsScoreAsFitted(SparseTable(400, 9, seed), {.margins = Margins::kGiven});
  }
}

TEST(Scorer, GivesTheCosineToEachOfOtherCentroids) {
  const Scorer scorer = AxisScorer(MatrixOf({{1, 2}, {3, 4}}), {.margins = Margins::kGiven});
  const Matrix others = MatrixOf({{0, 1}, {0.8, 0.6}, {1, 0}});
  const auto scores = scorer.ScoreAgainst(others, MatrixOf({{30, 40}, {0, 0}, {NAN, 9}}).values());
  EXPECT_EQ(scores[0].cluster, 1);
  ASSERT_EQ(scores[0].cosines.size(), 3);
  EXPECT_DOUBLE_EQ(scores[0].cosines[0], 0.8);
  EXPECT_DOUBLE_EQ(scores[0].cosines[1], 0.96);
  EXPECT_DOUBLE_EQ(scores[0].cosines[2], 0.6);
  EXPECT_EQ(scores[1], (RowScore{.exceedance_probability = 1}));
  EXPECT_EQ(scores[2], (RowScore{.dropped = true}));
  EXPECT_EQ(ErrorOf([&] {
              scorer.ScoreAgainst(MatrixOf({{1, 0, 0}}), {});
            }),
            "the length of a centroid is 3, but must be the number of columns");
}

TEST(Scorer, RanksANewValueBetweenItsNeighbours) {
  const Scorer scorer = AxisScorer(MatrixOf({{1, 10}, {2, 20}, {2, 30}, {5, 40}}));
  const RowScore score = scorer.Score(MatrixOf({{3, 15}}).values())[0];
  const double first = FrechetOfRank(3.5, 4);
  const double second = FrechetOfRank(1.5, 4);
  EXPECT_DOUBLE_EQ(score.norm, std::hypot(first, second));
  EXPECT_EQ(score.cluster, 0);
  EXPECT_NEAR(score.angle, std::atan2(second, first) / std::acos(0), 1e-12);
  EXPECT_FALSE(score.extreme);
}

TEST(Scorer, KeepsValuesBeyondTheFitsFiniteAndInOrder) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  for (const double unit : {1e-300, 1.0, 1e300}) {
    const Scorer scorer = AxisScorer(MatrixOf({{-unit, 0}, {0, 0}, {unit, 0}}));
    double before = 0;
    for (const double value : {-kLargest, -9 * unit, -1.1 * unit, -unit, unit, 1.001 * unit,
                               2 * unit, 1e6 * unit, kLargest}) {
      const RowScore score = scorer.Score(MatrixOf({{value, 0}}).values())[0];
      EXPECT_GT(score.norm, before) << value;
      EXPECT_TRUE(std::isfinite(score.norm) && std::isfinite(score.angle));
      before = score.norm;
    }
  }
}

TEST(Scorer, GivenMarginsTakeZerosAndHugeValues) {
  const auto scores = AxisScorer(MatrixOf({{1, 2}, {3, 4}}), {.margins = Margins::kGiven})
                          .Score(MatrixOf({{0, 0}, {1.5e308, 1.7e308}}).values());
  EXPECT_EQ(scores[0], (RowScore{.exceedance_probability = 1}));
  EXPECT_EQ(scores[1].cluster, 1);
  EXPECT_TRUE(std::isfinite(scores[1].norm));
  EXPECT_NEAR(scores[1].cosine, 1.7 / std::hypot(1.5, 1.7), 1e-12);
}

TEST(Scorer, FlagsRowsThatDeclusteringLeftOut) {
  const Matrix table = GroupedTable(500, 6, 2, 5);
  const Standardized data(TableView::Of(table), {});
  ClusterOptions options = QuickOptions(2);
  options.extreme.decluster = 5;
  const Clustering fit = ClusterExtremes(data, options);
  const auto scores = Scorer(data, CentroidsOf(fit), fit.threshold).Score(table.values());
  EXPECT_LT(fit.assignments.size(), 50);
  EXPECT_EQ(std::ranges::count(scores, true, &RowScore::extreme), 50);
  for (const Assignment& peak : fit.assignments) EXPECT_EQ(scores[peak.row].cluster, peak.cluster);
}

TEST(Scorer, NamesTheFirstCellThatTheFitWouldRefuse) {
  const Scorer scorer = AxisScorer(MatrixOf({{1, 2}, {3, 4}}),
                                   {.missing = Missing::kRefuse, .margins = Margins::kGiven});
  const auto error = [&](double cell) {
    return ErrorOf([&] { scorer.Score(MatrixOf({{1, 1}, {1, cell}, {NAN, 1}}).values(), 40); });
  };
  EXPECT_EQ(error(INFINITY), "row 41, column 1: the value is infinite");
  EXPECT_EQ(error(NAN), "row 41, column 1: the cell is missing, which the fit refuses");
  EXPECT_EQ(error(-2),
            "row 41, column 1: the value -2 must be 0 or more for the fit's given margins");
  EXPECT_EQ(ErrorOf([&] {
              scorer.Score(MatrixOf({{1, 2, 3}}).values());
            }),
            "the number of cells is 3, but must be a multiple of the fit's 2 columns");
  EXPECT_TRUE(scorer.Score({}).empty());
}

}  // namespace
}  // namespace cotail::core
