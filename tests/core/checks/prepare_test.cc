#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "core/prepare/cycle.h"
#include "cotail/core/scorer.h"
#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string RefusalToPrepare(const TableView& table, const PrepareOptions& options) {
  return ErrorOf([&] { Prepared(table, options).bytes(); });
}

TEST(Prepare, ChangesKeepTheirRowsNumbersAndEachColumnItsTail) {
  const Matrix table = MatrixOf({{1, 8}, {2, 4}, {kNoValue, 4}, {8, 1}, {4, 2}});
  const Prepared diff(TableView::Of(table),
                      {.column_tails = {{"1", Tail::kLower}}, .changes = Changes::kDiff});
  const Standardized& data = diff.data();
  ASSERT_EQ(data.rows(), 2);
  EXPECT_THAT((std::array{data.source_row(0), data.source_row(1)}), ElementsAre(1, 4));
  EXPECT_THAT((std::array{data.raw(0, 0), data.raw(0, 1), data.raw(1, 0), data.raw(1, 1)}),
              ElementsAre(1, 4, -4, -1));
  const Prepared log(TableView::Of(table), {.changes = Changes::kLog});
  EXPECT_EQ(log.data().raw(0, 1), std::log(0.5));
}

TEST(Prepare, ASeasonRanksEachValueAmongItsOwnPart) {
  const Matrix plain = GaussianNoise(700, 2);
  Matrix shifted = plain;
  ChangeCells(shifted, [](double cell, std::size_t i, std::size_t /*j*/) {
    return cell * static_cast<double>(1 + i % 7) + static_cast<double>(100 * (i % 7));
  });
  const std::vector<double> times = EvenTimes(700);
  const Prepared by_rows(TableView::Of(plain), {.season_rows = 7});
  const Prepared by_times(Timed(shifted, times), {.season = Season::kWeekday});
  EXPECT_TRUE(std::ranges::equal(by_rows.data().norms(), by_times.data().norms()));
  double below = 0;
  for (std::size_t i = 3; i < 700; i += 7) below += plain(i, 1) <= plain(10, 1) ? 1 : 0;
  EXPECT_EQ(by_rows.data().raw(10, 1), below / 101);
}

TEST(Prepare, DryRowsAreNeverExtremeInAnySeason) {
  Matrix table(1000, 2);
  for (std::size_t i = 0; i < 60; ++i) table(i < 50 ? 2 * i : 2 * i + 1, i % 2) = std::sqrt(1 + i);
  EXPECT_EQ(CountSelected(Prepared(TableView::Of(table), {.season_rows = 2}).data(), {}), 60);
}

TEST(Prepare, CalendarPartsFollowIso) {
  const double sunday = 18630 * kDay + 13.5 * 3600;  // 2021-01-03 13:30, in week 53 of 2020.
  const auto name = [](Season season, double time) {
    const Cycle cycle{season};
    return cycle.PartName(cycle.Locate(0, time).part);
  };
  EXPECT_EQ(name(Season::kMonth, sunday), "January");
  EXPECT_EQ(name(Season::kWeekday, sunday), "Sunday");
  EXPECT_EQ(name(Season::kHour, sunday), "hour 13");
  EXPECT_EQ(name(Season::kWeek, sunday), "week 52");
  EXPECT_EQ(name(Season::kWeek, sunday + kDay), "week 1");
  EXPECT_EQ(name(Season::kHour, -1), "hour 23");
  EXPECT_EQ(name(Season::kMonth, -1), "December");
}

TEST(Prepare, RefusalsNameThePlace) {
  const Matrix table = GaussianNoise(40, 2);
  std::vector<double> times = EvenTimes(40);
  EXPECT_THAT(
      RefusalToPrepare(TableView::Of(MatrixOf({{1, 2}, {3, 0}})), {.changes = Changes::kLog}),
      HasSubstr("row 1, column 1: the value 0 is not positive"));
  EXPECT_THAT(RefusalToPrepare(Timed(table, times), {.season = Season::kMonth}),
              HasSubstr("February has 9 usable rows"));
  times[7] = kNoValue;
  EXPECT_THAT(RefusalToPrepare(Timed(table, times), {.season = Season::kMonth}),
              HasSubstr("row 7: `season=month` needs each row's time"));
  EXPECT_THAT(RefusalToPrepare(TableView::Of(table), {.season_rows = 1'000'000'000'000}),
              HasSubstr("the whole table has 40 rows"));
  EXPECT_THAT(RefusalToPrepare(TableView::Of(table), {.column_tails = {{"x"}}}),
              HasSubstr("\"x\", but no analysed column"));
}

TEST(Prepare, TheAdvisedLimitOnGapsKeepsWhatItPromises) {
  Matrix table = GaussianNoise(1000, 6);
  for (std::size_t i = 0; i < 1000; ++i) {
    table(i, 0) = kNoValue;
    if (i < 400) table(i, 1) = kNoValue;
    if (i % 40 == 0) table(i, 2) = kNoValue;
  }
  const Prepared plain(TableView::Of(table), {});
  EXPECT_THAT(plain.checks().at(0).columns, ElementsAre("0"));
  const Check& costly = plain.data().checks().at(0);
  EXPECT_THAT(costly.columns, ElementsAre("1"));
  EXPECT_THAT(costly.message, HasSubstr("`max_missing=0.1` keeps the most: 975 rows of 4 columns"));
  for (const double limit : {0.1, 0.025}) {
    const Prepared limited(TableView::Of(table), {.max_missing = limit});
    EXPECT_EQ(limited.data().rows(), 975);
    EXPECT_THAT(limited.checks().at(0).columns, ElementsAre("0", "1"));
  }
}

TEST(Prepare, NoColumnIsBlamedForEmptyRows) {
  Matrix table = GaussianNoise(1000, 4);
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return i % 4 == 0 || (j == 1 && i < 10) ? kNoValue : cell;
  });
  const Prepared few(TableView::Of(table), {});
  EXPECT_THAT(few.data().warnings(), ElementsAre("Dropped 250 of 1000 rows for having no values.",
                                                 "Dropped 7 more for a missing cell."));
  EXPECT_TRUE(few.data().checks().empty());
  for (std::size_t i = 0; i < 400; ++i) table(i, 1) = kNoValue;
  const Check costly = Prepared(TableView::Of(table), {}).data().checks().at(0);
  EXPECT_THAT(costly.columns, ElementsAre("1"));
  EXPECT_THAT(costly.message, HasSubstr("in 1 (300). Setting such columns aside with "
                                        "`max_missing=0.3` keeps the most: 750 rows of 3"));
  EXPECT_THAT(RefusalToPrepare(TableView::Of(table), {.max_missing = 0.1}),
              HasSubstr("the 250 rows in which no column has a value"));
}

TEST(RowPreparer, GivesAFitsOwnRowsTheirNormsInAnyBatches) {
  const Matrix table = Walks(GaussianNoise(420, 3));
  const std::vector<double> times = EvenTimes(420);
  for (const PrepareOptions& options :
       {PrepareOptions{.changes = Changes::kDiff, .season = Season::kWeekday},
        {.column_tails = {{"2", Tail::kBoth}}, .changes = Changes::kDiff, .season_rows = 11}}) {
    const Prepared fit(Timed(table, times), options);
    const Scorer scorer(fit.data(), MatrixOf({{1, 0, 0}}), 1);
    const RowPreparer preparer(fit);
    std::vector<double> norms;
    for (std::size_t i = 0; i < 420; i += 7) {
      const PreparedRows rows =
          preparer.Prepare({table.values().subspan(3 * i, 21), std::span(times).subspan(i, 7), i, i,
                            i == 0 ? std::span<const double>() : table.row(i - 1)});
      for (const RowScore& score : scorer.Score(rows.cells)) norms.push_back(score.norm);
    }
    EXPECT_THAT(norms, testing::ElementsAreArray(fit.data().norms()));
  }
}

TEST(RowPreparer, TheFirstChangeStartsFromTheFitOnlyIfItsTimeFollows) {
  const Matrix table = MatrixOf({{1, 1}, {2, 3}, {4, 9}});
  const std::vector<double> times = EvenTimes(3);
  const RowPreparer preparer(Prepared(Timed(table, times), {.changes = Changes::kDiff}));
  const auto prepare = [&](double time) {
    return preparer.Prepare({std::array{5.0, 5.0}, std::array{time}});
  };
  EXPECT_THAT(prepare(3 * kDay).cells, ElementsAre(1, -4));
  for (const double time : {kNoValue, 2 * kDay, 30 * kDay}) EXPECT_EQ(prepare(time).skipped, 1);
}

TEST(RowPreparer, RefusesARowOfASeasonThatTheFitLacks) {
  const Matrix table = GaussianNoise(59, 2);
  const std::vector<double> times = EvenTimes(59);
  const RowPreparer preparer(Prepared(Timed(table, times), {.season = Season::kMonth}));
  EXPECT_THAT(ErrorOf([&] {
                preparer.Prepare({table.row(0), std::array{60 * kDay}, 5});
              }),
              HasSubstr("row 5: the fit ranks by `season=month`, and has no row of March"));
}

}  // namespace
}  // namespace cotail::core
