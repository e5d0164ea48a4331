#include "cotail/core/cluster.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numeric>
#include <set>

#include "tests/core/fixed_point.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::UnorderedElementsAre;

const ClusterOptions kQuick{.search = {.k = 3, .restarts = 5, .refine = 16}};

Clustering ClusterTable(const TableView& table) { return ClusterExtremes({table, {}}, kQuick); }

Clustering ClusterAllRows(const Matrix& table, const SearchOptions& search) {
  return ClusterExtremes({TableView::Of(table), {.margins = Margins::kGiven}},
                         {.extreme = {.fraction = 1}, .search = search});
}

// Valid where every row is extreme.
Fit AsFit(const Clustering& result) {
  Fit fit{Matrix(result.clusters.size(), result.clusters[0].centroid.size())};
  for (std::size_t c = 0; c < result.clusters.size(); ++c) {
    std::ranges::copy(result.clusters[c].centroid, fit.centroids.row(c).begin());
  }
  for (const Assignment& assignment : result.assignments) {
    fit.labels.push_back(assignment.cluster);
    fit.cosines.push_back(assignment.cosine);
  }
  fit.cost = result.cost;
  fit.mean_cosine = result.mean_cosine;
  return fit;
}

// Each extreme as its norm and its centroid, to the last bit.
std::set<std::pair<double, std::vector<double>>> Essence(const Clustering& result) {
  std::set<std::pair<double, std::vector<double>>> essence;
  for (const Assignment& assignment : result.assignments) {
    essence.emplace(assignment.norm, result.clusters[assignment.cluster].centroid);
  }
  return essence;
}

RC_GTEST_PROP(Cluster, IgnoresAnIncreasingTransformOfAColumn, (std::uint64_t seed)) {
  Matrix table = GroupedTable(300, 7, 3, seed);
  const Clustering before = ClusterTable(TableView::Of(table));
  for (std::size_t i = 0; i < table.rows(); ++i) {
    table(i, seed % 7) = 1e298 * std::log(table(i, seed % 7));
    table(i, (seed + 1) % 7) *= 1e-300;
  }
  RC_ASSERT(Essence(ClusterTable(TableView::Of(table))) == Essence(before));
}

RC_GTEST_PROP(Cluster, IgnoresTheOrderOfRowsAndTheSizeOfBlocks, (std::uint64_t seed)) {
  const Matrix table = GroupedTable(300, 7, 3, seed);
  TableView shuffled{.width = 7};
  Random random(seed, Stream::kModel, 0);
  for (std::size_t row = 0; row < 300;) {
    const std::size_t rows = std::min<std::size_t>(random.Below(4), 300 - row);
    shuffled.blocks.push_back(table.values().subspan(7 * row, 7 * rows));
    row += rows;
  }
  std::shuffle(shuffled.blocks.begin(), shuffled.blocks.end(), random);
  RC_ASSERT(Essence(ClusterTable(shuffled)) == Essence(ClusterTable(TableView::Of(table))));
}

RC_GTEST_PROP(Cluster, IsAFixedPointInItsFinalOrderWithTrueEigenvalues, (std::uint64_t seed)) {
  const Matrix table = seed % 3 == 0 ? GroupedTable(60, 9, 3, seed) : SparseTable(40, 9, seed);
  const Method method = seed % 2 == 0 ? Method::kKpc : Method::kKmeans;
  const Clustering result = ClusterAllRows(table, {1 + seed % 5, method, 3, 0});
  const Matrix angles = Normalized(table);
  const Fit fit = AsFit(result);
  RC_ASSERT(FixedPointFault(angles, fit, method) == "");
  std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>> order;
  for (std::size_t c = 0; c < result.clusters.size(); ++c) {
    order.emplace_back(-std::ranges::count(fit.labels, c),
                       std::ranges::find(fit.labels, c) - fit.labels.begin());
    const std::vector<double> eigenvalues = ClusterEigenvalues(angles, fit, c);
    RC_ASSERT(std::abs(result.clusters[c].first_eigenvalue - eigenvalues[0] / table.rows()) < 1e-9);
    RC_ASSERT(std::abs(result.clusters[c].second_eigenvalue - eigenvalues[1] / table.rows()) <
              1e-8);
  }
  RC_ASSERT(std::ranges::is_sorted(order));
}

TEST(Cluster, RecoversPlantedGroups) {
  const Matrix table = GroupedTable(4000, 9, 3, 1);
  const Clustering result = ClusterExtremes({TableView::Of(table), {}}, {.search = {.k = 3}});
  std::vector<std::set<std::size_t>> faces;
  faces.reserve(3);
  for (const Cluster& cluster : result.clusters) {
    faces.emplace_back(cluster.face.columns.begin(), cluster.face.columns.end());
  }
  EXPECT_THAT(faces, UnorderedElementsAre(ElementsAre(0, 3, 6), ElementsAre(1, 4, 7),
                                          ElementsAre(2, 5, 8)));
  EXPECT_TRUE(result.eigenvalues_separated);
  EXPECT_THAT(result.warnings, ElementsAre());
}

// With equal mass on d axes, k-pc's cost is 1 - k/d for any partition, and
// k-means' is least for an even split.
TEST(Cluster, AsymptoticIndependence) {
  Matrix table(60, 6);
  for (std::size_t i = 0; i < 60; ++i) table(i, i % 6) = 1.0 + i;
  EXPECT_NEAR(ClusterAllRows(table, {.k = 2}).cost, 1 - 2.0 / 6, 1e-12);
  EXPECT_FALSE(ClusterAllRows(table, {.k = 2}).eigenvalues_separated);
  EXPECT_NEAR(ClusterAllRows(table, {2, Method::kKmeans}).cost, 1 - 2 * std::sqrt(3) / 6, 1e-12);
  const Clustering each = ClusterAllRows(table, {.k = 6});
  EXPECT_NEAR(each.cost, 0, 1e-12);
  for (std::size_t c = 0; c < 6; ++c) EXPECT_THAT(each.clusters[c].face.columns, ElementsAre(c));
}

TEST(Cluster, CompleteDependence) {
  Matrix table(50, 4);
  for (std::size_t n = 0; n < 200; ++n)
    table.values()[n] = std::pow(1 + n / 4, 1 + n % 4);  // NOLINT(bugprone-integer-division)
  const Standardized data(TableView::Of(table), {});
  const Clustering result = ClusterExtremes(data, {.search = {.k = 1}});
  EXPECT_NEAR(result.cost, 0, 1e-12);
  EXPECT_THAT(result.clusters[0].centroid, Each(DoubleNear(0.5, 1e-12)));
  EXPECT_THAT(result.clusters[0].participation, Each(1));
  EXPECT_EQ(result.clusters[0].second_eigenvalue, 0);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("Only 5 extremes for 1 cluster")));
  EXPECT_THAT(ErrorOf([&] { ClusterExtremes(data, {}); }), HasSubstr("only 1 distinct direction"));
}

TEST(Cluster, OneClusterIsTheLeadingPrincipalDirection) {
  const Matrix table = GroupedTable(200, 30, 4, 6);
  const Fit fit = AsFit(ClusterAllRows(table, {.k = 1}));
  EXPECT_EQ(FixedPointFault(Normalized(table), fit, Method::kKpc), "");
  EXPECT_NEAR(1 - fit.cost, ClusterEigenvalues(Normalized(table), fit, 0)[0] / 200, 1e-12);
}

// Among 19 rows, rank 18 is exactly the 90% quantile.
TEST(Cluster, ParticipationCountsQuantilesStrictlyAboveNinetyPercent) {
  Matrix table(19, 2);
  std::iota(table.values().begin(), table.values().end(), 0);
  const Clustering result =
      ClusterExtremes({TableView::Of(table), {}}, {.extreme = {.count = 4}, .search = {.k = 1}});
  EXPECT_THAT(result.clusters[0].participation, ElementsAre(0.25, 0.25));
}

}  // namespace
}  // namespace cotail::core
