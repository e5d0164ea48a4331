// The measures of pairs and of persistence, against their definitions.
#include "core/tails/pairs.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "core/tails/exceedances.h"
#include "core/tails/scores.h"
#include "cotail/core/chi.h"
#include "tests/core/groups/planted.h"
#include "tests/core/samples.h"

namespace cotail::core::grouping {
namespace {

std::vector<double> DenseScores(const TailScores& column, std::size_t rows) {
  std::vector<double> dense(rows);
  column.gaps.ForEach([&](std::size_t i, float /*one*/) { dense[i] = kGap; });
  column.scores.ForEach([&](std::size_t i, float score) { dense[i] = score; });
  return dense;
}

// The correlation on the rows that both have, and their number.
std::pair<double, double> Pearson(const std::vector<double>& a, const std::vector<double>& b) {
  double n = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i] + b[i])) continue;
    n += 1, x += a[i], y += b[i], xx += a[i] * a[i], yy += b[i] * b[i], xy += a[i] * b[i];
  }
  return {(xy - x * y / n) / std::sqrt((xx - x * x / n) * (yy - y * y / n)), n};
}

TEST(Pairs, AreCorrelationsOnTheRowsInCommonForEverySimdTarget) {
  for (const double gaps : {0.0, 0.3}) {
    const Matrix table = WithGaps(PlantedTable(2100, 70, {Span(0, 5), Span(60, 70)}), gaps);
    const Standardized data = Ranked(table);
    std::vector<TailScores> tails(70);
    for (std::size_t j = 0; j < 70; ++j) tails[j] = ScoreTail(data, j, ScoreLevel(2100));
    const Pairs pairs = CorrelatePairs(tails, 2100, {});
    for (const int j : {0, 63, 69}) {
      for (int k = 1; k < 69; k += 3) {
        const auto [correlation, n] =
            Pearson(DenseScores(tails[j], 2100), DenseScores(tails[k], 2100));
        EXPECT_NEAR(pairs.correlation(j, k), correlation, 1e-5);
        EXPECT_NEAR(pairs.Weight(j, k), n / 2100, 1e-6);
      }
    }
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      EXPECT_TRUE(CorrelatePairs(tails, 2100, {}).correlation == pairs.correlation);
      hwy::SetSupportedTargetsForTest(0);
    }
  }
}

TEST(Persistence, IsBartlettsFactorOfRowsThatRepeat) {
  const Matrix events = PlantedTable(20000, 2, {});
  for (const std::size_t length : {1, 4, 20}) {
    Matrix table(20000, 2);
    for (std::size_t i = 0; i < 20000; ++i) table(i, 0) = events(i / length, 0);
    // The autocorrelation falls in a straight line to 0 at `length`.
    const double expected = (2.0 * length * length + 1) / (3.0 * length);
    EXPECT_NEAR(Persistence(ScoreTail(Ranked(table), 0, ScoreLevel(20000)), 20000), expected,
                0.15 * expected);
  }
}

TEST(Exceedances, HoldACeilingOnlyIfAskedAndAMissingCellNever) {
  // 20 missing cells, 30 zeros, 20 rising values and 30 at a ceiling.
  Matrix table(100, 2);
  for (std::size_t i = 0; i < 100; ++i) {
    table(i, 0) = i < 20 ? kGap : std::clamp(static_cast<double>(i) - 49, 0.0, 21.0);
    table(i, 1) = static_cast<double>(i);
  }
  const Standardized data = Ranked(table);
  EXPECT_EQ(Exceedances(data, 0.9, TopTies::kByRank, {})[0].count, 0);
  const Exceedances high(data, 0.9, TopTies::kAbove, {});
  EXPECT_EQ(high[0].count, 30);
  EXPECT_EQ(high[1].count, 10);
  EXPECT_EQ(high.MeanChi({}), 0.5);
  // Missing cells have the rank of the zeros, which are above this level.
  const Exceedances low(data, 0.1, TopTies::kByRank, {});
  EXPECT_EQ(low[0].count, 80);
  EXPECT_EQ(low[1].CountWith(low[0]), 80);
}

TEST(PairwiseChi, IsTheChiAnalysisWhereNothingIsMissing) {
  const Matrix table = PlantedTable(700, 70, {Span(0, 40)});
  const Standardized data = Ranked(table);
  const ColumnSet all = Span(0, 70);
  EXPECT_EQ(PairwiseChi(data, std::vector(all.begin(), all.end())), EstimateChi(data, {}).chi);
}

TEST(PairwiseChi, CountsOnlyTheRowsThatAPairHas) {
  Matrix table(200, 3);
  for (std::size_t i = 0; i < 200; ++i) {
    table(i, 0) = static_cast<double>(i % 100);
    table(i, i < 100 ? 1 : 2) = table(i, 0);
    table(i, i < 100 ? 2 : 1) = kGap;
  }
  const Matrix chi = PairwiseChi(Ranked(table), std::vector<std::size_t>{2, 0, 1});
  EXPECT_EQ(chi(0, 1), 1);
  EXPECT_EQ(chi(1, 2), 1);
  EXPECT_TRUE(std::isnan(chi(0, 2)));
  EXPECT_EQ(ErrorOf([&] { PairwiseChi(Ranked(table), std::vector<std::size_t>{3}); }),
            "a column is 3, but must be below the number of columns");
}

TEST(PairwiseChi, AveragesToTheChiOfAGroup) {
  const Matrix table = WithGaps(PlantedTable(1000, 5, {Span(0, 3)}), 0.1);
  const TailGroup group = GroupsOf(table).groups.at(0);
  const Matrix chi = PairwiseChi(Ranked(table), group.members.columns);
  EXPECT_NEAR(group.chi, (chi(0, 1) + chi(0, 2) + chi(1, 2)) / 3, 1e-12);
}

}  // namespace
}  // namespace cotail::core::grouping
