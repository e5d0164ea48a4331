#include "cotail/core/margins.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <limits>

#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

std::vector<double> RanksOf(const Standardized& data, std::size_t j) {
  std::vector<double> ranks;
  for (const std::uint32_t doubled : data.doubled_ranks(j)) ranks.push_back(doubled / 2.0);
  return ranks;
}

std::string RefusalOf(const Matrix& table, const MarginOptions& options) {
  TableView view = TableView::Of(table);
  view.names = {"a", "b"};
  view.first_row = 10;
  return ErrorOf([&] { return Standardized(view, options); });
}

TEST(Margins, TiesShareTheirAverageRankAndBecomeFrechet) {
  const Matrix table = MatrixOf({{5, 0.0}, {1, -0.0}, {5, -1}, {7, 2}});
  const Standardized data(TableView::Of(table), {});
  EXPECT_THAT(RanksOf(data, 0), ElementsAre(2.5, 1, 2.5, 4));
  EXPECT_THAT(RanksOf(data, 1), ElementsAre(2.5, 2.5, 1, 4));
  EXPECT_DOUBLE_EQ(data.value(0, 0), 1 / std::log(2.0));
  EXPECT_DOUBLE_EQ(data.norms()[3], -std::sqrt(2.0) / std::log(0.8));
}

TEST(Margins, TailsNegateOrFold) {
  const Matrix table = MatrixOf({{-3, 1}, {1, 2}, {2, 3}});
  EXPECT_THAT(RanksOf({TableView::Of(table), {.tail = Tail::kLower}}, 0), ElementsAre(3, 2, 1));
  EXPECT_THAT(RanksOf({TableView::Of(table), {.tail = Tail::kBoth}}, 0), ElementsAre(3, 1, 2));
}

// Neighbouring doubles agree in the bits that are sorted. These are too far apart for rounding.
RC_GTEST_PROP(Margins, RanksEqualCounting, (std::uint64_t seed)) {
  Random random(seed, Stream::kSimulation, 0);
  Matrix table(2 + random.Below(200), 2 + random.Below(3));
  const std::vector<double> centres = {-1e300, -1e10, 1e10, 1e17, 1e300};
  const std::size_t first = random.Below(centres.size());
  for (double& cell : table.values()) {
    cell = centres[first + random.Below(centres.size() - first)];
    for (std::size_t steps = random.Below(6); steps > 0; --steps) cell = std::nextafter(cell, 9);
  }
  const Standardized data(TableView::Of(table), {});
  std::vector<double> expected(table.rows(), 0.5);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t other = 0; other < table.rows(); ++other) {
      expected[i] += table(other, 1) == table(i, 1) ? 0.5 : table(other, 1) < table(i, 1);
    }
  }
  RC_ASSERT(RanksOf(data, 1) == expected);
}

TEST(Margins, NormsEqualEuclideanNormToTheLastBit) {
  Matrix table = GroupedTable(300, 37, 3, 1);
  for (std::size_t j = 0; j < table.columns(); j += 2) table(j, j) = NAN;
  const Standardized data(TableView::Of(table), {.missing = Missing::kNotExtreme});
  for (std::size_t i = 0; i < data.rows(); ++i) {
    std::vector<double> row(data.columns());
    for (std::size_t j = 0; j < row.size(); ++j) row[j] = data.value(i, j);
    ASSERT_EQ(data.norms()[i], EuclideanNorm(row));
  }
}

TEST(Margins, ReadsChosenColumnsOnly) {
  const Matrix table = MatrixOf({{1, kGap, 9}, {2, kGap, 8}});
  TableView view = TableView::Of(table);
  view.columns = {2, 0};
  const Standardized data(view, {});
  EXPECT_THAT(RanksOf(data, 0), ElementsAre(2, 1));
  EXPECT_THAT(RanksOf(data, 1), ElementsAre(1, 2));
}

TEST(Margins, DropsIncompleteRowsAndNamesTheColumnToBlame) {
  const Matrix table = MatrixOf({{1, 4}, {9, kGap}, {2, 3}});
  const Standardized data(TableView::Of(table), {});
  EXPECT_EQ(data.dropped_rows(), 1);
  EXPECT_EQ(data.source_row(1), 2);
  EXPECT_THAT(RanksOf(data, 0), ElementsAre(1, 2));
  EXPECT_THAT(data.warnings(), ElementsAre(HasSubstr("1 of 3 rows for a missing cell. The most "
                                                     "gaps are in 1 (1)")));
}

TEST(Margins, NotExtremeRanksOverThePresentCellsAndGivesGapsTheLowest) {
  const Matrix table = MatrixOf({{1, 4}, {9, kGap}, {2, 3}, {3, 3}});
  const Standardized ranked(TableView::Of(table), {.missing = Missing::kNotExtreme});
  EXPECT_THAT(RanksOf(ranked, 1), ElementsAre(3, 1.5, 1.5, 1.5));
  EXPECT_DOUBLE_EQ(ranked.value(1, 1), -1 / std::log(1.5 / 4));
  const Standardized given(TableView::Of(table),
                           {Tail::kUpper, Missing::kNotExtreme, Margins::kGiven});
  EXPECT_EQ(given.value(1, 1), 3);
}

TEST(Margins, WarnsOfAConstantColumn) {
  const Matrix table = MatrixOf({{1, 4}, {2, 4}});
  EXPECT_THAT(Standardized(TableView::Of(table), {}).warnings(),
              ElementsAre(HasSubstr("Column 1 is constant")));
}

TEST(Margins, GivenValuesNearTheEndsOfTheRangeKeepTheirNorms) {
  const Matrix table = MatrixOf({{3e300, 4e300}, {3e-300, 4e-300}, {0, 0}});
  const Standardized data(TableView::Of(table), {.margins = Margins::kGiven});
  EXPECT_DOUBLE_EQ(data.norms()[0], 5e300);
  EXPECT_DOUBLE_EQ(data.norms()[1], 5e-300);
  EXPECT_EQ(data.norms()[2], 0);
}

TEST(Margins, RefusalsNameTheCell) {
  const double infinity = std::numeric_limits<double>::infinity();
  const MarginOptions given{.margins = Margins::kGiven};
  EXPECT_THAT(RefusalOf(MatrixOf({{1, 2}, {1, infinity}}), {}),
              HasSubstr("row 11, column \"b\": the value is infinite"));
  EXPECT_THAT(RefusalOf(MatrixOf({{kGap, 2}}), {.missing = Missing::kRefuse}),
              HasSubstr("row 10, column \"a\": the cell is missing"));
  EXPECT_THAT(RefusalOf(MatrixOf({{1, -0.5}}), given),
              HasSubstr("\"b\": the value -0.5 is negative"));
  EXPECT_THAT(RefusalOf(MatrixOf({{1.7e308, 1.7e308}}), given), HasSubstr("row 10: the norm"));
  EXPECT_THAT(RefusalOf(MatrixOf({{kGap, 2}, {1, kGap}}), {}),
              HasSubstr("every row has a missing"));
  EXPECT_THAT(RefusalOf(MatrixOf({{kGap, 2}}), {.missing = Missing::kNotExtreme}),
              HasSubstr("\"a\" has no values"));
  EXPECT_THAT(RefusalOf(Matrix(0, 2), {}), HasSubstr("no rows"));
  EXPECT_THAT(RefusalOf(Matrix(3, 1), {}), HasSubstr("at least 2"));
}

}  // namespace
}  // namespace cotail::core
