// Windows, drifts, several seasons and rounding, in a preparation and in its fit.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "cotail/core/fit.h"
#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::ElementsAreArray;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

FitScorer FitOfStart(const Matrix& table, const std::vector<double>& times, std::size_t rows,
                     const PrepareOptions& options) {
  const TableView start{.blocks = {table.values().first(rows * table.columns())},
                        .width = table.columns(),
                        .times = std::span(times).first(rows)};
  Findings findings{Matrix(1, table.columns()), 10};
  findings.centroids(0, 0) = 1;
  return FitScorer(MakeFit(Prepared(start, options), std::move(findings)));
}

// Scores the rows from `first` on in batches, each told of as many rows before it as it may be.
std::vector<RowScore> ScoreInBatches(const FitScorer& scorer, const Matrix& table,
                                     std::span<const double> times, std::size_t first,
                                     std::size_t batch) {
  std::vector<RowScore> scores;
  const std::size_t d = table.columns();
  for (std::size_t i = first; i < table.rows(); i += batch) {
    const std::size_t count = std::min(batch, table.rows() - i);
    const std::size_t known = std::min(i - first, scorer.fit().end.window_rows + 1);
    const NewRows rows{table.values().subspan(i * d, count * d),
                       times.subspan(i, count),
                       i,
                       i - first,
                       table.values().subspan((i - known) * d, known * d),
                       known > 0 ? times[i - 1] : kNoValue,
                       times.subspan(i - known, known > 0 ? known - 1 : 0)};
    std::ranges::copy(scorer.Score(rows), std::back_inserter(scores));
  }
  return scores;
}

std::vector<double> NormsOf(const std::vector<RowScore>& scores) {
  std::vector<double> norms;
  for (const RowScore& score : scores) {
    if (!score.dropped) norms.push_back(score.norm);
  }
  return norms;
}

std::vector<std::uint32_t> RanksOf(const std::vector<double>& values) {
  Matrix table(values.size(), 2);
  ChangeCells(table, [&](double, std::size_t i, std::size_t) { return values[i]; });
  const Standardized data(TableView::Of(table), {});
  return {data.doubled_ranks(0).begin(), data.doubled_ranks(0).end()};
}

TEST(Window, ACellIsTheMostExtremeOfThoseThatNear) {
  Matrix table = GaussianNoise(200, 2);
  table(50, 0) = table(98, 0) = -9;
  table(50, 1) = 9;
  table(52, 0) = kNoValue;
  std::vector<double> times = EvenTimes(200);
  for (std::size_t i = 100; i < 200; ++i) times[i] += 30 * kDay;
  const auto rows_at_top = [&](PrepareOptions options) {
    options.margin = {.tail = Tail::kLower, .missing = Missing::kNotExtreme};
    const Prepared prepared(Timed(table, times), options);
    EXPECT_EQ(prepared.within_rows(), 3);
    EXPECT_EQ(prepared.top_ties(0), 2);
    EXPECT_EQ(prepared.own_values(0)[50], -9);
    std::vector<std::size_t> rows;
    for (std::size_t i = 0; i < 200; ++i) {
      if (prepared.data().doubled_ranks(0)[i] == prepared.data().highest_rank(0)) rows.push_back(i);
    }
    return rows;
  };
  EXPECT_THAT(rows_at_top({.within_seconds = 3 * kDay}), ElementsAre(50, 51, 53, 98, 99));
  EXPECT_THAT(rows_at_top({.within = 3}), ElementsAre(50, 51, 53, 98, 99, 100, 101));
}

TEST(Window, OneThatIsOfNoUseIsRefusedAndUnevenOnesAreNamed) {
  const Matrix table = GaussianNoise(200, 2);
  std::vector<double> times = EvenTimes(200);
  const auto checks = [&](const PrepareOptions& options) {
    return CodesOf(Prepared(Timed(table, times), options).checks());
  };
  EXPECT_THAT(ErrorOf([&] { checks({.within_seconds = 3600}); }),
              HasSubstr("shorter than any step"));
  EXPECT_THAT(ErrorOf([&] { checks({.within = 20}); }), HasSubstr("too long"));
  EXPECT_THAT(checks({.within_seconds = 3 * kDay}), IsEmpty());
  for (std::size_t i = 1; i < 200; ++i) times[i] = times[i - 1] + (i < 100 ? 0.25 : 4) * kDay;
  EXPECT_THAT(checks({.within_seconds = 3 * kDay}), Contains("uneven_windows"));
}

TEST(Drift, ABendingOneGoesWhateverTheOutliersAndTheSeason) {
  constexpr std::size_t kRows = 4000;
  const Matrix noise = GaussianNoise(kRows, 2);
  Matrix table = WithWave(noise, 365.25);
  const Matrix steady = table;
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return i % 97 == 0 ? 1e6 : j == 1 && i < 1000 ? kNoValue : cell + 4 * std::pow(i / 4e3, 2);
  });
  const std::vector<double> times = EvenTimes(kRows);
  const Prepared prepared(Timed(table, times),
                          {.margin = {.missing = Missing::kNotExtreme}, .detrend = true});
  const std::vector<double> values = prepared.own_values(0);
  // The values stand at the level of the table's end.
  for (std::size_t i = 1; i < kRows; i += 97) EXPECT_NEAR(values[i] - steady(i, 0), 4, 0.5) << i;
  EXPECT_EQ(values.back(), table(kRows - 1, 0));
}

TEST(Drift, AColumnOfMostlyZerosKeepsItsValues) {
  Matrix table = GaussianNoise(500, 2);
  ChangeCells(table, [](double cell, auto, auto) { return std::max(0.0, cell - 1); });
  EXPECT_THAT(Prepared(TableView::Of(table), {.detrend = true}).data().norms(),
              ElementsAreArray(Prepared(TableView::Of(table), {}).data().norms()));
}

TEST(Seasons, EachCombinationIsRankedApart) {
  const Matrix plain = GaussianNoise(1680, 2);
  Matrix table = plain;
  ChangeCells(
      table, [](double cell, std::size_t i, auto) { return cell + 9.0 * (i % 24) * (i / 24 % 7); });
  const std::vector<double> times = EvenTimes(1680, 3600);
  const PrepareOptions both{.seasons = {Season::kWeekday, Season::kHour}};
  EXPECT_THAT(
      Prepared(Timed(table, times), both).data().norms(),
      ElementsAreArray(Prepared(TableView::Of(plain), {.season_rows = 168}).data().norms()));
  table(25, 0) = kNoValue;
  EXPECT_THAT(ErrorOf([&] { Prepared(Timed(table, times), both).bytes(); }),
              HasSubstr("Friday, hour 1 has 9 usable rows"));
  EXPECT_THAT(ErrorOf([] {
                Validate(PrepareOptions{.seasons = {Season::kMonth, Season::kWeek}});
              }),
              HasSubstr("month or week"));
}

TEST(PreparedFit, ItsOwnRowsGetTheirNormsAndNewOnesTheSameInAnyBatches) {
  constexpr std::size_t kHistory = 1000;
  Matrix table = Walks(GaussianNoise(kHistory + 300, 3));
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return (i + 5 * j) % 41 == 0 ? kNoValue : std::round(10 * cell) / 10;
  });
  std::vector<double> times = EvenTimes(table.rows(), kDay / 2);
  for (std::size_t i = 400; i < times.size(); ++i) times[i] += i < 1100 ? 9 * kDay : 30 * kDay;
  const Matrix history = [&] {
    Matrix start(kHistory, 3);
    ChangeCells(start, [&](double, std::size_t i, std::size_t j) { return table(i, j); });
    return start;
  }();
  const std::vector<double> early(times.begin(), times.begin() + kHistory);
  const MarginOptions either{.tail = Tail::kEither, .missing = Missing::kNotExtreme};
  for (const PrepareOptions& options :
       std::vector<PrepareOptions>{{.within = 2},
                                   {.changes = Changes::kDiff},
                                   {.detrend = true},
                                   {.margin = {.tail = Tail::kLower},
                                   .changes = Changes::kDiff,
                                   .within_seconds = 2 * kDay},
                                   {.margin = either,
                                   .seasons = {Season::kWeekday, Season::kHour},
                                   .detrend = true,
                                   .within = 80}}) {
    const FitScorer scorer = FitOfStart(table, times, kHistory, options);
    const Prepared prepared(Timed(history, early), options);
    EXPECT_THAT(NormsOf(ScoreInBatches(scorer, history, early, 0, kHistory)),
                testing::Pointwise(testing::DoubleEq(), prepared.data().norms()));
    // The new rows carry on from the fit's last.
    const std::vector<RowScore> all = ScoreInBatches(scorer, table, times, 0, table.rows());
    for (const std::size_t batch : {1, 7, 300}) {
      const std::vector<RowScore> later = ScoreInBatches(scorer, table, times, kHistory, batch);
      EXPECT_EQ(NormsOf(later), NormsOf({all.begin() + kHistory, all.end()})) << batch;
      EXPECT_EQ(later[1].exceedance_probability, all[kHistory + 1].exceedance_probability);
    }
  }
}

TEST(PreparedFit, NewRowsAreAsRareAsItSays) {
  constexpr std::size_t kHistories = 8;
  constexpr std::size_t kHistory = 3000;
  constexpr std::size_t kNew = 1500;
  const std::vector<double> times = EvenTimes(kHistory + kNew, kDay / 2);
  for (const PrepareOptions& options :
       std::vector<PrepareOptions>{{.within = 3},
                                   {.detrend = true},
                                   {.seasons = {Season::kWeekday, Season::kHour}, .within = 2}}) {
    double share = 0;
    for (std::uint64_t seed = 0; seed < kHistories; ++seed) {
      Matrix table = GaussianNoise(kHistory + kNew, 8, seed);
      ChangeCells(table, [&](double cell, std::size_t i, auto) {
        return cell + (options.detrend ? i / 1e3 : 0);
      });
      const FitScorer scorer = FitOfStart(table, times, kHistory, options);
      for (const RowScore& score : ScoreInBatches(scorer, table, times, kHistory, kNew)) {
        share += score.exceedance_probability < 0.02 ? 1.0 / kNew / kHistories : 0;
      }
    }
    EXPECT_NEAR(std::log2(share / 0.02), 0, 0.5);
  }
}

TEST(Rounding, ReturnsRankAlikeHoweverTheyWereComputed) {
  Matrix prices = Walks(GaussianNoise(3000, 2));
  ChangeCells(prices, [](double cell, auto, auto) { return std::round(5 * cell + 2000) / 100; });
  std::array<std::vector<double>, 5> changes;
  for (std::size_t i = 1; i < prices.rows(); ++i) {
    const double now = prices(i, 0);
    const double before = prices(i - 1, 0);
    changes[0].push_back(std::log(now / before));
    changes[1].push_back(std::log(now) - std::log(before));
    changes[2].push_back(now / before - 1);
    changes[3].push_back(now - before);
    changes[4].push_back(std::round(100 * (now - before)));
  }
  EXPECT_EQ(RanksOf(changes[0]), RanksOf(changes[1]));
  EXPECT_EQ(RanksOf(changes[0]), RanksOf(changes[2]));
  EXPECT_EQ(RanksOf(changes[3]), RanksOf(changes[4]));
  const Prepared log(TableView::Of(prices), {.changes = Changes::kLog});
  EXPECT_THAT(log.data().doubled_ranks(0), ElementsAreArray(RanksOf(changes[1])));
}

TEST(Rounding, ValuesThatTrulyDifferStayApart) {
  for (const std::vector<double>& values :
       std::vector<std::vector<double>>{{0, 9e15, 9e15 + 1, 9e15 + 2},
                                        {0, 1.7e9, 1.7e9 + 1e-6, 1.8e9},
                                        {0, 1e-300, 1e-200, 0.5},
                                        {1 - 1e-9, 1 - 1e-12, 1 - 1e-15, 1}}) {
    EXPECT_THAT(RanksOf(values), ElementsAre(2, 4, 6, 8));
  }
}

}  // namespace
}  // namespace cotail::core
