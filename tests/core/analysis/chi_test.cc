#include "cotail/core/chi.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/analysis/linkage.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

double ChiByDefinition(const Standardized& data, std::size_t a, std::size_t b, double level) {
  double both = 0;
  double total = 0;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    const bool in_a = !std::isnan(data.raw(i, a)) && data.quantile(i, a) > level;
    const bool in_b = !std::isnan(data.raw(i, b)) && data.quantile(i, b) > level;
    both += in_a && in_b ? 1 : 0;
    total += (in_a ? 1 : 0) + (in_b ? 1 : 0);
  }
  return 2 * both / total;
}

TEST(Chi, FollowsItsDefinitionWithTiesAndGaps) {
  // More columns than a tile, more rows than a line, and a rank exactly at 0.9.
  Matrix table = GroupedTable(599, 70, 3, 1);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    table(i, 0) = std::floor(table(i, 0) / 4);
    if (i % 7 == 0) table(i, 0) = table(i, 69) = NAN;
  }
  const Standardized data(TableView::Of(table), {.missing = Missing::kNotExtreme});
  for (const double level : {0.9, 0.2}) {
    const Matrix chi = EstimateChi(data, {level}).chi;
    for (const std::size_t a : {0, 1, 34, 35, 64, 69}) {
      for (std::size_t b = 0; b < 70; ++b) {
        ASSERT_EQ(chi(a, b), ChiByDefinition(data, a, b, level)) << a << " " << b;
      }
    }
  }
}

TEST(Chi, OrderSetsEachGroupSideBySide) {
  const Matrix table = GroupedTable(2000, 41, 5, 2);
  const auto order = EstimateChi(Standardized(TableView::Of(table), {}), {}).order;
  EXPECT_EQ(std::set(order.begin(), order.end()).size(), 41);
  int changes = 0;
  for (std::size_t n = 1; n < order.size(); ++n) changes += order[n] % 5 != order[n - 1] % 5;
  EXPECT_EQ(changes, 4);
}

TEST(Chi, OrderLaysPointsOnALineInTheirOrder) {
  const std::vector<double> places = {7.2, 0, 3.1, 12.9, 1, 8.5, 4.7};
  Matrix similarity(7, 7);
  for (std::size_t n = 0; n < 49; ++n) {
    similarity.values()[n] = 1 / (1 + std::abs(places[n / 7] - places[n % 7]));
  }
  auto order = LinkageOrder(similarity, {});
  if (order[0] != 1) std::ranges::reverse(order);
  EXPECT_EQ(order, (std::vector<std::size_t>{1, 4, 2, 6, 0, 5, 3}));
}

TEST(Chi, OrderEndsWhereAllPairsTie) { EXPECT_EQ(LinkageOrder(Matrix(9, 9), {}).size(), 9); }

TEST(Chi, AConstantColumnDependsOnNothingAndIsNamed) {
  Matrix table = GroupedTable(500, 4, 1, 3);
  for (std::size_t i = 0; i < 500; ++i) table(i, 2) = table(i, 3) = 5;
  const TailDependence result = EstimateChi(Standardized(TableView::Of(table), {}), {});
  EXPECT_EQ(result.chi(2, 0), 0);
  EXPECT_EQ(result.chi(2, 3), 0);
  EXPECT_EQ(result.chi(2, 2), 1);
  EXPECT_NE(result.warnings.back().find("(0 in column 2)"), std::string::npos);
}

TEST(Chi, RefusesALevelThatNothingPasses) {
  const Matrix table = GroupedTable(50, 3, 1, 3);
  const Standardized data(TableView::Of(table), {});
  EXPECT_EQ(ErrorOf([&] { EstimateChi(data, {1}); }),
            "level is 1, but must be above 0 and below 1");
  EXPECT_EQ(ErrorOf([&] { EstimateChi(data, {0.99}); }),
            "level is 0.99, but none of 50 usable rows is above it in any column");
}

}  // namespace
}  // namespace cotail::core
