// Holds the vectorized kernel to the plain one, on each target that the processor has.
#include "core/engine/kernel.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <limits>

#include "core/engine/plain_kernel.h"
#include "core/engine/problem.h"
#include "tests/core/fixed_point.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

template <typename T>
std::vector<T> PaddedAngles(std::size_t rows, std::size_t columns, std::size_t width,
                            std::uint64_t seed) {
  const Matrix angles = Normalized(GroupedTable(rows, columns, 3, seed));
  std::vector<T> padded(rows * width);
  for (std::size_t i = 0; i < rows; ++i) std::ranges::copy(angles.row(i), &padded[i * width]);
  return padded;
}

template <typename T>
std::vector<T> CentroidsWithATie(std::size_t k, std::size_t columns, std::size_t width) {
  std::vector<T> centroids = PaddedAngles<T>(k, columns, width, 1000);
  if (k > 2) std::copy_n(centroids.begin(), width, centroids.end() - width);
  return centroids;
}

template <typename T>
std::vector<double> Listed(const Nearest<T>& nearest, std::size_t count) {
  std::vector<double> out;
  for (const T* each : {nearest.first, nearest.second, nearest.first_dot, nearest.second_dot})
    out.insert(out.end(), each, each + count);
  return out;
}

// Everything that a kernel computes from one tile, as one list of numbers.
std::vector<double> Exercise(const ExactKernel& kernel, std::size_t count, std::size_t columns,
                             std::size_t k) {
  const std::size_t width = PaddedWidth<double>(columns);
  const auto angles = PaddedAngles<double>(kTileRows, columns, width, count);
  const auto centroids = CentroidsWithATie<double>(k, columns, width);
  Tile tile(k % 2 == 0 ? 0 : 1U << 30U);
  tile.Fill(0, count, [&](std::size_t i) { return &angles[i * width]; });

  Nearest<double> nearest;
  kernel.FindNearest(tile, centroids.data(), k, width, nearest);
  std::vector<double> out = Listed(nearest, count);
  std::vector<double> sums(2 * width);
  std::vector<Addition<double>> additions(count);
  for (std::size_t i = 0; i < count; ++i)
    additions[i] = {tile.row(i), sums.data(), i % 3 == 0 ? 1 : -0.75};
  kernel.Add(additions.data(), count, width);
  kernel.AddGramProduct(tile, centroids.data(), width, &sums[width]);
  out.insert(out.end(), sums.begin(), sums.end());
  return out;
}

std::vector<double> Exercise(const SearchKernel& kernel, std::size_t count, std::size_t columns,
                             std::size_t k) {
  ShortCentroids rounded(k, columns);
  const std::size_t width = rounded.width;
  auto centroids = CentroidsWithATie<float>(k, columns, width);
  const auto angles = PaddedAngles<float>(kTileRows, columns, width, count);
  // One kernel rounds for both, since an entry near a half may go either way.
  const SearchKernel& plain = *PlainKernels().search;
  for (std::size_t c = 0; c < k; ++c) plain.SetCentroid(c, &centroids[c * width], rounded);
  std::vector<Short> table(angles.size());
  plain.Round(angles.data(), angles.size(), table.data());
  std::vector<std::uint32_t> numbers(count + ShortTile::kSlack);
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = i * 5 % kTileRows;
  const ShortTile tile{table.data(), width, numbers.data(), count, k % 2 == 1};

  Nearest<float> nearest;
  kernel.FindNearest(tile, rounded, nearest);
  std::vector<double> out = Listed(nearest, count);
  std::vector<float> change(width);
  std::vector<Addition<Short, float>> additions(count);
  for (std::size_t i = 0; i < count; ++i)
    additions[i] = {tile.row(i), change.data(), i % 3 == 0 ? 1 : -0.75F};
  kernel.Add(additions.data(), count, columns);
  std::vector<float> sum(width);
  out.push_back(kernel.AddGramProduct(tile, rounded, k - 1, sum.data()));
  const auto step = kernel.Recenter(change.data(), sum.data(), width, centroids.data());
  out.insert(out.end(), {step.length, step.distance});
  for (const auto* vector : {&change, &sum, &centroids})
    out.insert(out.end(), vector->begin(), vector->end());

  std::vector<Short> entries(width);
  out.push_back(kernel.Round(angles.data(), width, entries.data()) / kShortOne);
  for (const Short entry : entries) out.push_back(static_cast<float>(entry) / kShortOne);
  std::vector<std::uint32_t> due(count + 16);
  due.resize(kernel.ListBetween(angles.data(), count, angles[0] / 4, angles[0], due.data()));
  out.insert(out.end(), due.begin(), due.end());
  return out;
}

class OnTarget : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
};

TEST_P(OnTarget, KernelsAgreeWithThePlainOnes) {
  using ::testing::DoubleNear;
  using ::testing::Pointwise;
  const Kernels simd;
  const Kernels plain = PlainKernels();
  for (std::size_t k = 1; k <= 14; ++k) {
    for (const std::size_t columns : {3, 16, 17, 67, 170}) {
      const std::size_t count = k == 1 ? kTileRows : 1 + (k * 19 + columns) % kTileRows;
      ASSERT_THAT(Exercise(*simd.search, count, columns, k),
                  Pointwise(DoubleNear(2e-4), Exercise(*plain.search, count, columns, k)));
      ASSERT_THAT(Exercise(*simd.exact, count, columns, k),
                  Pointwise(DoubleNear(1e-12), Exercise(*plain.exact, count, columns, k)));
    }
  }
}

TEST_P(OnTarget, TheSearchFindsWhatThePlainOneFinds) {
  const Matrix angles = Normalized(GroupedTable(70, 19, 3, 4));
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    const SearchOptions options{.k = 3, .method = method, .restarts = 6, .refine = 0};
    const Fit fit = SearchWith(Kernels(), angles, options);
    const Fit plain = SearchWith(PlainKernels(), angles, options);
    EXPECT_EQ(FixedPointFault(angles, fit, method), "");
    EXPECT_EQ(HashPartition(fit.labels, 3), HashPartition(plain.labels, 3));
    EXPECT_NEAR(fit.cost, plain.cost, 1e-12);
  }
}

TEST_P(OnTarget, RowsOfOneColumnDoNotOverflow) {
  Matrix angles(kTileRows + 1, 2);
  for (std::size_t i = 0; i < angles.rows(); ++i) angles(i, i == 0 ? 0 : 1) = 1;
  const SearchOptions options{.k = 2, .restarts = 8};
  for (const RestartOutcome& outcome : RunRestarts(angles, options, 0, options.restarts))
    EXPECT_NEAR(outcome.score, 1, 1e-6);
}

// The angles span a hundredth of a radian, where cosines differ by less than 16 bits can hold.
TEST_P(OnTarget, TheSearchPartsClustersThatAreCloseTogether) {
  Matrix table(90, 3);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t j = 0; j < 3; ++j) table(i, j) = j == i % 3 ? 1.01 + 1e-5 * i : 1;
  }
  const Fit fit = Search(Normalized(table), {.k = 3, .refine = 0});
  EXPECT_GT(fit.descents_at_best, 50);
  for (std::size_t i = 0; i < table.rows(); ++i) EXPECT_EQ(fit.labels[i], fit.labels[i % 3]);
}

INSTANTIATE_TEST_SUITE_P(Simd, OnTarget, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

}  // namespace
}  // namespace cotail::core
