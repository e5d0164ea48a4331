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
std::vector<T> PaddedAngles(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  const Matrix angles = Normalized(GroupedTable(rows, columns, 3, seed));
  std::vector<T> padded(rows * PaddedWidth<T>(columns));
  for (std::size_t i = 0; i < rows; ++i) {
    std::ranges::copy(angles.row(i), &padded[i * PaddedWidth<T>(columns)]);
  }
  return padded;
}

// Everything that a kernel computes from one tile, as one list of numbers.
template <typename T>
std::vector<double> Exercise(const Kernel<T>& kernel, std::size_t count, std::size_t columns,
                             std::size_t k) {
  const std::size_t width = PaddedWidth<T>(columns);
  const std::vector<T> angles = PaddedAngles<T>(kTileRows, columns, count);
  std::vector<T> centroids = PaddedAngles<T>(k, columns, 1000);
  if (k > 2) std::copy_n(centroids.begin(), width, centroids.end() - width);  // An exact tie.
  Tile<T> tile(k % 2 == 0 ? 0 : 1U << 30U);
  tile.Fill(0, count, [&](std::size_t i) { return &angles[i * width]; });

  std::vector<double> out;
  Nearest<T> nearest;
  kernel.FindNearest(tile, centroids.data(), k, width, nearest);
  std::vector<T> change(width);
  std::vector<Addition<T>> additions;
  for (std::size_t i = 0; i < count; ++i) {
    out.insert(out.end(),
               {nearest.first[i], nearest.second[i], nearest.first_dot[i], nearest.second_dot[i]});
    additions.push_back({tile.rows[i], change.data(), i % 3 == 0 ? T{1} : T{-0.75}});
  }
  kernel.Add(additions.data(), count, width);
  std::vector<T> sum(width);
  out.push_back(kernel.AddGramProduct(tile, centroids.data(), width, sum.data()));
  const auto step = kernel.Recenter(change.data(), sum.data(), width, centroids.data());
  out.insert(out.end(), {step.length, step.distance});
  for (const auto* vector : {&change, &sum, &centroids})
    out.insert(out.end(), vector->begin(), vector->end());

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
  const Kernels simd = SimdKernels();
  const Kernels plain = PlainKernels();
  for (std::size_t k = 1; k <= 14; ++k) {
    for (const std::size_t columns : {3, 16, 17, 67}) {
      const std::size_t count = k == 1 ? kTileRows : 1 + (k * 19 + columns) % kTileRows;
      ASSERT_THAT(Exercise(*simd.single, count, columns, k),
                  Pointwise(DoubleNear(1e-4), Exercise(*plain.single, count, columns, k)));
      ASSERT_THAT(Exercise(*simd.exact, count, columns, k),
                  Pointwise(DoubleNear(1e-12), Exercise(*plain.exact, count, columns, k)));
    }
  }
}

TEST_P(OnTarget, TheSearchFindsWhatThePlainOneFinds) {
  const Matrix angles = Normalized(GroupedTable(70, 19, 3, 4));
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    const SearchOptions options{.k = 3, .method = method, .restarts = 6, .refine = 0};
    const Fit fit = SearchWith(SimdKernels(), angles, options);
    const Fit plain = SearchWith(PlainKernels(), angles, options);
    EXPECT_EQ(FixedPointFault(angles, fit, method), "");
    EXPECT_EQ(HashPartition(fit.labels, 3), HashPartition(plain.labels, 3));
    EXPECT_NEAR(fit.cost, plain.cost, 1e-12);
  }
}

INSTANTIATE_TEST_SUITE_P(Simd, OnTarget, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

}  // namespace
}  // namespace cotail::core
