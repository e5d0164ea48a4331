// The paper's lemma for Sigma, its theorem's condition and its counterexamples.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

using FaceSet = std::set<std::set<std::size_t>>;

FaceSet BestFaces(const Matrix& table, Method method, double fraction) {
  ClusterOptions options{.extreme = {.fraction = fraction},
                         .search = {.k = 2, .method = method, .select = Select::kCost}};
  FaceSet faces;
  const Standardized data(TableView::Of(table), {.margins = Margins::kGiven});
  for (const Cluster& cluster : ClusterExtremes(data, options).clusters) {
    faces.emplace(cluster.face.columns.begin(), cluster.face.columns.end());
  }
  return faces;
}

TEST(Moments, MatchTheAnglesOfSampledExtremes) {
  ModelOptions overlapping = DisjointGroups(Family::kHuslerReiss, {3, 1}, 0.5);
  overlapping.groups.push_back({{2, 3}, 0.8});
  for (const auto& options : {DisjointGroups(Family::kHuslerReiss, {3, 1}, 0.5), overlapping}) {
    const Model model(options);
    const AngularMoments moments = model.Moments();
    const Matrix table = model.Sample(1'000'000, 1);
    const Matrix angles =
        SelectExtremes(Standardized(TableView::Of(table), {.margins = Margins::kGiven}),
                       {.count = 4000})
            .angles;
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        double mean = 0;
        double product = 0;
        for (std::size_t e = 0; e < 4000; ++e) {
          mean += angles(e, i) / 4000;
          product += angles(e, i) * angles(e, j) / 4000;
        }
        EXPECT_NEAR(moments.mu, mean, 0.025);
        EXPECT_NEAR(moments.sigma(i, j), product, 0.02) << i << " " << j;
      }
    }
    EXPECT_EQ(moments.condition_holds.has_value(), options.groups.size() == 2);
  }
}

TEST(Moments, AreExactForIndependenceAndCompleteDependence) {
  const AngularMoments independent = Model(ModelOptions{.columns = 2}).Moments();
  EXPECT_EQ(independent.sigma, MatrixOf({{0.5, 0}, {0, 0.5}}));
  EXPECT_EQ(independent.mu, 0.5);
  EXPECT_EQ(independent.condition_holds, true);
  const AngularMoments dependent = Model(Matrix(4, 4)).Moments(10);
  EXPECT_NEAR(dependent.mu, 0.5, 1e-12);
  EXPECT_NEAR(dependent.sigma(0, 3), 0.25, 1e-12);
  EXPECT_NEAR(dependent.blocks[0].first_eigenvalue, 1, 1e-12);
}

TEST(Moments, TheConditionFailsForAGroupOfTwoLooselyTiedHalves) {
  Matrix gamma(7, 7);
  for (std::size_t i = 0; i < 7; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      gamma(i, j) = gamma(j, i) = i == 6 ? INFINITY : (i / 3 == j / 3 ? 0.2 : 60);
    }
  }
  const AngularMoments moments = Model(gamma).Moments(2000);
  ASSERT_EQ(moments.blocks.size(), 2);
  EXPECT_NEAR(moments.blocks[1].first_eigenvalue, moments.mu, 1e-12);
  EXPECT_EQ(moments.condition_holds, false);
}

// Where dependence is weak, k-means prefers halves of equal size, whatever the groups.
TEST(Counterexample, KmeansFailsOnUnequalGroupsWhereKpcDoesNot) {
  const Matrix table = LogisticTable({2, 14}, 0.15, 100000);
  const FaceSet by_kpc = BestFaces(table, Method::kKpc, 0.02);
  EXPECT_TRUE(by_kpc.contains({0, 1}));
  EXPECT_GE(*by_kpc.rbegin()->begin(), 2);

  const auto mixed = *BestFaces(table, Method::kKmeans, 0.02).begin();
  EXPECT_LT(*mixed.begin(), 2);
  EXPECT_GE(*mixed.rbegin(), 2);
}

// Asked for {0} and {1, ..., 6}, k-pc spends both centroids on the two strong
// groups, whose leading eigenvalues are larger, and leaves column 0 out.
TEST(Counterexample, KpcFailsOnThreeGroupsWithTwoClusters) {
  const Matrix table = Model(DisjointGroups(Family::kHuslerReiss, {1, 3, 3}, 0.8)).Sample(50000, 0);
  EXPECT_EQ(BestFaces(table, Method::kKpc, 0.02), (FaceSet{{1, 2, 3}, {4, 5, 6}}));
}

}  // namespace
}  // namespace cotail::core
