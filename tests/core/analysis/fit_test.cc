#include "cotail/core/fit.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "tests/core/checks/tables.h"

namespace cotail::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr MarginOptions kEitherTail{.tail = Tail::kEither};

Findings OneAxis(std::size_t columns, double threshold = 10) {
  Findings findings{Matrix(1, columns), threshold};
  findings.centroids(0, 0) = 1;
  return findings;
}

// Fits the first `rows` rows.
FitScorer ScorerOfStart(const Matrix& table, std::size_t rows, const PrepareOptions& options,
                        Findings findings) {
  const TableView start{{table.values().first(rows * table.columns())}, table.columns()};
  return FitScorer(MakeFit(Prepared(start, options), std::move(findings)));
}

FitScorer ScorerOfAll(const Matrix& table, const PrepareOptions& options = {}) {
  return ScorerOfStart(table, table.rows(), options, OneAxis(table.columns()));
}

double ProbabilityOf(const FitScorer& scorer, const std::vector<double>& row) {
  return scorer.Score({row}).at(0).exceedance_probability;
}

struct Source {
  std::string name;
  std::size_t rows;
  std::size_t columns;
  PrepareOptions options;
  std::function<double(double cell, std::size_t i, std::size_t j)> change =
      [](double cell, std::size_t, std::size_t) { return cell; };
  std::vector<GroupMembers> groups;
};

// A history of a thousand rows has five that are rarer than 0.005, so the shares are means.
TEST(Fit, NewRowsAreAsRareAsItSays) {
  constexpr std::size_t kHistories = 8;
  constexpr std::size_t kNewRows = 2400;
  const PrepareOptions gaps{.margin = {.missing = Missing::kNotExtreme}};
  for (const Source& source : std::vector<Source>{
           {"wide", 1000, 200},
           {"a month of hours", 720, 50, {.season_rows = 24}},
           {"and a part of a day", 725, 50, {.margin = kEitherTail, .season_rows = 24}},
           {"changes", 1000, 20, {.margin = kEitherTail, .changes = Changes::kDiff}},
           {"bounded", 1000, 20, {}, [](double cell, auto, auto) { return std::erf(cell); }},
           {"heavy", 1000, 100, {}, [](double cell, auto, auto) { return 1 / cell; }},
           {"rounded", 1000, 100, {}, [](double cell, auto, auto) { return std::round(3 * cell); }},
           {"groups with gaps",
            1000,
            6,
            gaps,
            [](double cell, auto i, auto j) { return (i * 7 + j * j) % 5 == 0 ? NAN : cell; },
            {{{0, 1, 2, 3}, {1, 0.8, 0.5, 0.5}}, {{4, 5}, {1, 1}}}}}) {
    std::array<double, 2> shares{};
    for (std::uint64_t seed = 0; seed < kHistories; ++seed) {
      Matrix table = GaussianNoise(source.rows + kNewRows, source.columns, seed);
      ChangeCells(table, source.change);
      const FitScorer scorer = ScorerOfStart(
          table, source.rows, source.options,
          source.groups.empty() ? OneAxis(source.columns) : Findings{.groups = source.groups});
      for (const RowScore& score :
           scorer.Score({.cells = table.values().subspan(source.rows * source.columns),
           .previous = table.row(source.rows - 1)})) {
        shares[0] += score.exceedance_probability < 0.05 ? 1.0 / kNewRows / kHistories : 0;
        shares[1] += score.exceedance_probability < 0.005 ? 1.0 / kNewRows / kHistories : 0;
      }
    }
    EXPECT_NEAR(std::log2(shares[0] / 0.05), 0, 0.5) << source.name;
    EXPECT_NEAR(std::log2(shares[1] / 0.005), 0, 1) << source.name;
  }
}

TEST(Fit, ProbabilitiesKeepFallingPastEveryRecord) {
  Matrix table = GaussianNoise(480, 3);
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return j == 0 ? cell : j == 1 ? 0 : static_cast<double>(i % 97 == 0);
  });
  for (const PrepareOptions& options : {PrepareOptions{}, {kEitherTail}, {.season_rows = 24}}) {
    const FitScorer scorer = ScorerOfAll(table, options);
    for (std::size_t j = 0; j < 3; ++j) {
      double before = 0.2;
      for (const double value : {5.0, 6.0, 1e3, 1e6, 1e300}) {
        std::vector<double> row(3);
        row[j] = value;
        const double probability = ProbabilityOf(scorer, row);
        EXPECT_TRUE(probability > 0 && probability < before) << j << " " << value;
        before = probability;
      }
      EXPECT_LT(before, RarestProbability(480));
    }
  }
}

TEST(Fit, ARecordOfItsHourIsAsRareInAnHourThatCameOnceMore) {
  const Matrix table = GaussianNoise(721, 2);
  std::array cells{-9.0, 0.0, -9.0, 0.0};  // For the hours 0 and 1.
  for (std::size_t i = 0; i < table.rows(); ++i) {
    if (i % 24 < 2) cells[i % 24 * 2] = std::max(cells[i % 24 * 2], table(i, 0) + 0.01);
  }
  const auto scores =
      ScorerOfAll(table, {.season_rows = 24}).Score({.cells = cells, .rows_before = 23});
  for (const RowScore& score : scores) EXPECT_NEAR(score.exceedance_probability, 0.05, 0.03);
  EXPECT_LT(scores[1].norm, 100);
}

TEST(Fit, ASkewedColumnsFallToZeroIsRare) {
  Matrix table = GaussianNoise(2160, 10);
  ChangeCells(table, [](double cell, std::size_t, std::size_t) { return std::exp(cell / 2); });
  Matrix rows(24, 10);
  ChangeCells(rows, [](double, std::size_t, std::size_t j) { return j == 0 ? 0 : 1; });
  std::vector<double> found;
  for (const RowScore& score :
       ScorerOfAll(table, {.margin = kEitherTail, .season_rows = 24}).Score({rows.values()})) {
    found.push_back(score.exceedance_probability);
  }
  std::ranges::sort(found);
  EXPECT_LT(found[12], 0.01);
}

TEST(Fit, ItsOwnRowsKeepTheirNormsWithEitherTail) {
  Matrix table = GaussianNoise(423, 3);
  ChangeCells(table, [](double cell, std::size_t i, std::size_t j) {
    return j == 1 ? std::round(cell) : i % 50 == 7 + j ? NAN : cell;
  });
  const MarginOptions either{Tail::kEither, Missing::kNotExtreme};
  for (const PrepareOptions& options : {PrepareOptions{either},
                                        {kEitherTail},
                                        {.margin = either, .season_rows = 10},
                                        {.margin = either, .changes = Changes::kDiff},
                                        {.column_tails = {{"2", Tail::kEither}}}}) {
    const Prepared prepared(TableView::Of(table), options);
    const Standardized& data = prepared.data();
    const NewRows rows{.cells = table.values(), .rows_before = 7};  // To the cycle's start.
    const auto scores = FitScorer(MakeFit(prepared, OneAxis(3))).Score(rows);
    const PreparedRows cells = RowPreparer(prepared).Prepare(rows);
    const auto in_steps = Scorer(data, OneAxis(3).centroids, 10).Score(cells.cells);
    for (std::size_t i = 0; i < data.rows(); ++i) {
      ASSERT_EQ(scores[data.source_row(i)].norm, data.norms()[i]) << i;
      ASSERT_EQ(in_steps[data.source_row(i) - cells.skipped].norm, data.norms()[i]) << i;
    }
  }
}

TEST(Fit, NamesTheEndAtWhichEachColumnIs) {
  Matrix table = GaussianNoise(500, 4);
  ChangeCells(table, [](double cell, std::size_t, std::size_t j) { return cell + (j == 0) * 50; });
  const FitScorer scorer = ScorerOfAll(
      table, {.margin = kEitherTail, .column_tails = {{"2", Tail::kLower}, {"3", Tail::kBoth}}});
  const auto scores = scorer.Score({std::array{0.0, 30.0, -9.0, -5.0, 60.0, 0.0, 0.0, 5.0}});
  ASSERT_EQ(scores[0].columns.size(), 4);
  for (std::size_t n = 0; n < 4; ++n) EXPECT_EQ(scores[0].is_low[n], scores[0].columns[n] != 1);
  EXPECT_THAT(scores[1].is_low, ElementsAre(false, false));
}

TEST(Fit, MarksADroppedRowThatWouldHaveBeenExtreme) {
  const FitScorer scorer = ScorerOfAll(GaussianNoise(200, 3));
  const std::array cells{kNoValue, 1e6, 1e6, kNoValue, 0.0, 0.0};
  EXPECT_THAT(
      scorer.Score({cells}),
      ElementsAre(RowScore{.dropped = true, .would_be_extreme = true}, RowScore{.dropped = true}));
  const RowScore kept = scorer.Score({cells}, {Missing::kNotExtreme})[0];
  EXPECT_TRUE(kept.extreme && !kept.dropped && kept.exceedance_probability < 0.005);
  EXPECT_THAT(ErrorOf([&] { scorer.Score({cells}, {Missing::kRefuse}); }), HasSubstr("row 0"));
}

TEST(Fit, TakesNoChangeAcrossAHoleOrBackInTime) {
  const Matrix table = Walks(GaussianNoise(100, 2));
  const std::vector<double> times = EvenTimes(100);
  const FitScorer scorer(
      MakeFit(Prepared(Timed(table, times), {.changes = Changes::kDiff}), OneAxis(2)));
  const std::array new_times{130 * kDay, 133 * kDay, 140 * kDay, 139 * kDay, 140 * kDay};
  std::vector<bool> lacks;
  for (const RowScore& score : scorer.Score({.cells = table.values().first(10),
                               .times = new_times,
                               .previous = table.row(0),
                               .previous_time = 100 * kDay})) {
    lacks.push_back(score.lacks_previous);
  }
  EXPECT_THAT(lacks, ElementsAre(true, false, true, true, false));
}

TEST(Fit, OfALongTableIsThinnedWithinATenthOfAPercent) {
  constexpr std::size_t kRows = 530'000;
  Matrix table = GaussianNoise(kRows + 20'000, 4);
  ChangeCells(table, [](double cell, std::size_t, std::size_t j) {
    return std::array{cell, 1 / cell, std::round(cell * 3000), std::max(cell, 0.0)}[j];
  });
  const TableView history{{table.values().first(4 * kRows)}, 4};
  for (const PrepareOptions& options :
       {PrepareOptions{}, {.margin = kEitherTail, .season_rows = 4}}) {
    const Prepared prepared(history, options);
    const Standardized& data = prepared.data();
    const FitScorer scorer(MakeFit(prepared, OneAxis(4, 40)));
    EXPECT_LT(scorer.fit().bytes(), FitBytes(kRows, 4, options));
    EXPECT_LT(scorer.fit().bytes(), 3 * kRows);
    const std::vector<RowScore> scores = scorer.Score({table.values()});
    for (std::size_t i = 0; i < kRows; ++i) {
      ASSERT_NEAR(scores[i].norm / data.norms()[i], 1, 1e-3) << i;
      ASSERT_EQ(scores[i].extreme, data.norms()[i] >= 40) << i;
    }
    if (options.has_season()) continue;
    const auto exact =
        Scorer(data, OneAxis(4).centroids, 40).Score(table.values().subspan(4 * kRows));
    for (std::size_t i = 0; i < exact.size(); ++i) {
      ASSERT_NEAR(scores[kRows + i].norm / exact[i].norm, 1, 1e-3) << i;
      ASSERT_NEAR(scores[kRows + i].exceedance_probability / exact[i].exceedance_probability, 1,
                  0.01);
    }
  }
}

TEST(EitherTail, IsFarOutAtEitherEndOfTheColumnsOwnRanks) {
  const Matrix table = MatrixOf({{1, 7}, {2, 7}, {3, 7}, {4, 8}, {900, 7}});
  for (const PrepareOptions& options :
       {PrepareOptions{kEitherTail}, {.column_tails = {{"0", Tail::kEither}}}}) {
    const Prepared prepared(TableView::Of(table), options);
    EXPECT_THAT(prepared.data().doubled_ranks(0), ElementsAre(9, 5, 2, 5, 9));
    EXPECT_THAT(prepared.data().doubled_ranks(1), ElementsAre(5, 5, 5, 10, 5));
  }
  const MarginOptions given{.margins = Margins::kGiven};
  const MarginOptions both{.tail = Tail::kEither, .margins = Margins::kGiven};
  for (const PrepareOptions& options : {PrepareOptions{both}, {given, {{"0", Tail::kEither}}}}) {
    EXPECT_THAT(ErrorOf([&] { Validate(options); }), HasSubstr("margins"));
  }
  EXPECT_THAT(ErrorOf([&] { Standardized(TableView::Of(table), both).bytes(); }),
              HasSubstr("margins"));
}

TEST(BothTails, WarnOfAColumnOfOneSign) {
  const Matrix table = MatrixOf({{1, -1, 0, 0}, {3, 2, -1, 0}, {2, 0, -2, 0}});
  const MarginOptions both{Tail::kBoth};
  const auto columns = [&](const PrepareOptions& options) {
    const Prepared prepared(TableView::Of(table), options);
    const auto& checks = options.rewrites_cells() ? prepared.checks() : prepared.data().checks();
    return checks.empty() ? std::vector<std::string>() : checks[0].columns;
  };
  EXPECT_THAT(columns({both}), ElementsAre("0", "2"));
  EXPECT_THAT(columns({.margin = both, .changes = Changes::kDiff}), ElementsAre("2"));
  EXPECT_THAT(columns({.column_tails = {{"1", Tail::kBoth}}}), ElementsAre());
}

}  // namespace
}  // namespace cotail::core
