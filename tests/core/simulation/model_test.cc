#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/simulation/variates.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

constexpr std::size_t kSampleRows = 40000;

double NormalTail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

// The maximum of max-stable unit Frechet columns is Frechet with this scale,
// which for a pair is 2 - chi.
double ExtremalCoefficient(const Matrix& table, const std::vector<std::size_t>& columns) {
  double sum = 0;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    double largest = 0;
    for (const std::size_t j : columns) largest = std::max(largest, table(i, j));
    sum += 1 / largest;
  }
  return static_cast<double>(table.rows()) / sum;
}

// Kolmogorov and Smirnov's test, at a level of 1e-4.
void ExpectUnitFrechet(const Matrix& table) {
  for (std::size_t j = 0; j < table.columns(); ++j) {
    std::vector<double> below(200);
    for (std::size_t i = 0; i < table.rows(); ++i) {
      ++below[static_cast<std::size_t>(199.999999 * std::exp(-1 / table(i, j)))];
    }
    double excess = 0;
    for (const double count : below) {
      excess += count / kSampleRows - 1.0 / 200;
      ASSERT_LT(std::abs(excess), 2.23 / std::sqrt(kSampleRows)) << j;
    }
  }
}

TEST(Ziggurat, DrawsNormalsFarIntoTheTails) {
  constexpr int kDraws = 3'000'000;
  Random random(0, Stream::kSimulation, 0);
  std::vector<double> counts(20);  // Of width 0.5, from -5 to 5.
  for (int n = 0; n < kDraws; ++n) {
    const double place = 2 * Ziggurat::Get().Draw(random) + 10;
    if (place >= 0 && place < 20) ++counts[static_cast<std::size_t>(place)];
  }
  for (int bin = 0; bin < 20; ++bin) {
    const double expected = kDraws * (NormalTail(bin / 2.0 - 5) - NormalTail(bin / 2.0 - 4.5));
    EXPECT_NEAR(counts[bin], expected, 4 * std::sqrt(expected)) << bin;
  }
}

TEST(Model, HuslerReissHasFrechetMarginsAndTheChiOfItsVariogram) {
  // Points in a plane, two of them the same, so the covariance is singular.
  const Matrix points = MatrixOf({{0, 0}, {1, 0}, {3, 2}, {1, 0}, {-1, 4}, {0.2, 0.1}});
  Matrix gamma(6, 6);
  for (std::size_t n = 0; n < 36; ++n) {
    gamma.values()[n] = std::pow(points(n / 6, 0) - points(n % 6, 0), 2) +
                        std::pow(points(n / 6, 1) - points(n % 6, 1), 2);
  }
  const Matrix table = Model(gamma).Sample(kSampleRows, 1);
  ExpectUnitFrechet(table);
  for (std::size_t i = 0; i < 6; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      EXPECT_NEAR(2 - ExtremalCoefficient(table, {i, j}),
                  2 * NormalTail(std::sqrt(gamma(i, j)) / 2), 0.03);
    }
  }
}

TEST(Model, EachFamilyHasTheChiAskedForAndIndependentGroups) {
  for (const Family family : {Family::kHuslerReiss, Family::kMaxLinear, Family::kLogistic}) {
    ModelOptions options = DisjointGroups(family, {3, 2}, 0.7);
    options.groups[1].chi = 0.2;
    options.columns = 6;
    const Model model(options);
    const Matrix chi = model.Chi();
    EXPECT_NEAR((chi(0, 1) + chi(0, 2) + chi(1, 2)) / 3, 0.7, 1e-6);
    EXPECT_NEAR(chi(3, 4), 0.2, 1e-6);
    EXPECT_EQ(chi(2, 3) + chi(4, 5), 0);
    const Matrix table = model.Sample(kSampleRows, 2);
    ExpectUnitFrechet(table);
    for (std::size_t i = 0; i < 6; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        EXPECT_NEAR(2 - ExtremalCoefficient(table, {i, j}), chi(i, j), 0.035);
      }
    }
  }
}

TEST(Model, OverlappingGroupsTakeTurns) {
  const Model model(ModelOptions{Family::kMaxLinear, 3, {{{0, 1}, 0.8}, {{1, 2}, 0.4}}});
  EXPECT_EQ(model.Chi(), MatrixOf({{1, 0.4, 0}, {0.4, 1, 0.2}, {0, 0.2, 1}}));
  const Matrix table = model.Sample(kSampleRows, 3);
  ExpectUnitFrechet(table);
  double shared = 0;
  for (std::size_t i = 0; i < kSampleRows; ++i) {
    ASSERT_FALSE(table(i, 0) == table(i, 1) && table(i, 1) == table(i, 2));
    shared += table(i, 0) == table(i, 1) ? 1 : 0;
  }
  EXPECT_NEAR(shared / kSampleRows, 0.5 * 0.8 / (2 - 0.8), 0.01);
}

TEST(Model, ARowDependsOnTheSeedAndItsNumberAlone) {
  const Model model(DisjointGroups(Family::kHuslerReiss, {7, 4}, std::nullopt));
  const Matrix whole = WithThreadCount(1, [&] { return model.Sample(500, 5); });
  const Matrix end = WithThreadCount(4, [&] { return model.Sample(300, 5, 200); });
  EXPECT_TRUE(std::ranges::equal(end.values(), whole.values().subspan(200 * 11)));
  EXPECT_NE(model.Sample(500, 6), whole);
}

TEST(Model, AVariogramFallsIntoIndependentGroups) {
  const Model model(MatrixOf(
      {{0, INFINITY, 2, 1e9}, {INFINITY, 0, 1e9, 1e9}, {2, 1e9, 0, 1e9}, {1e9, 1e9, 1e9, 0}}));
  EXPECT_EQ(model.groups(), (std::vector<std::vector<std::size_t>>{{0, 2}, {1}, {3}}));
}

TEST(Model, RefusesWhatIsNoVariogram) {
  const auto error = [](const Matrix& gamma) { return ErrorOf([&] { Model(gamma).columns(); }); };
  EXPECT_EQ(error(MatrixOf({{0, 1}, {2, 0}})),
            "the variogram's entry in row 2, column 1 is 2, but must be 1, like its mirror image");
  EXPECT_EQ(error(MatrixOf({{0, NAN}, {1, 0}})),
            "the variogram's entry in row 1, column 2 is missing, but must be 0 or more");
  EXPECT_TRUE(error(MatrixOf({{1, 1}, {1, 0}})).ends_with("diagonal"));
  EXPECT_TRUE(error(MatrixOf({{0, 1, 1}, {1, 0, 1}})).ends_with("at least 2 of each"));
  EXPECT_TRUE(
      error(MatrixOf({{0, 1, INFINITY}, {1, 0, 1}, {INFINITY, 1, 0}})).ends_with("these two"));
  for (const Matrix& gamma :
       {MatrixOf({{0, 1, 9}, {1, 0, 1}, {9, 1, 0}}), MatrixOf({{0, 0, 1}, {0, 0, 2}, {1, 2, 0}})}) {
    EXPECT_TRUE(error(gamma).starts_with("the variogram is not conditionally negative definite"));
  }
}

TEST(Model, RefusesBadGroups) {
  const auto error = [](const Group& group) {
    return ErrorOf([&] { Validate(ModelOptions{.columns = 3, .groups = {group}}); });
  };
  EXPECT_EQ(error({{0, 1}, 1}), "chi of group 1 is 1, but must be above 0 and below 1");
  EXPECT_EQ(error({{1, 0, 1}}), "group 1 has a column twice");
  EXPECT_EQ(error({{3}}),
            "a column position of group 1 is 3, but must be below the number of columns");
}

}  // namespace
}  // namespace cotail::core
