// The assignment kernel beside this core's peak rate of multiply-adds in single precision, on each
// SIMD target.
#include <benchmark/benchmark.h>

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "core/engine/angles.h"

#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/benchmarks/peers/simd_kernel_benchmark.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Runs independent chains of multiply-adds in registers, and returns the operations done.
double MultiplyAdd(float factor, float* result) {
  constexpr int kChains = 12;
  constexpr int kSteps = 10000;
  const hn::ScalableTag<float> d;
  const auto scale = hn::Set(d, factor);
  hn::Vec<decltype(d)> chains[kChains];
  for (int c = 0; c < kChains; ++c) chains[c] = hn::Set(d, factor * static_cast<float>(c));
  for (int step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = hn::MulAdd(chain, scale, scale);
  }
  for (const auto& chain : chains) *result += hn::GetLane(hn::SumOfLanes(d, chain));
  return 2.0 * kChains * kSteps * static_cast<double>(hn::Lanes(d));
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(MultiplyAdd);

void Peak(benchmark::State& state, std::int64_t target) {
  hwy::SetSupportedTargetsForTest(target);
  double operations = 0;
  float result = 0;
  while (state.KeepRunning()) operations += HWY_DYNAMIC_DISPATCH(MultiplyAdd)(0.5F, &result);
  benchmark::DoNotOptimize(result);
  state.counters["flops"] = {operations, benchmark::Counter::kIsRate};
}

// Counts 2 * rows * columns * k operations: padding and the arg max are overhead.
void Assign(benchmark::State& state, std::int64_t target) {
  constexpr std::size_t kRows = 1024;
  constexpr std::size_t kColumns = 100;
  const auto k = static_cast<std::size_t>(state.range(0));
  hwy::SetSupportedTargetsForTest(target);
  const SearchKernel& kernel = SimdSearchKernel();
  Matrix table(kRows, kColumns);
  std::ranges::fill(table.values(), 1 / std::sqrt(kColumns));  // No branch depends on the values.
  const ShortAngles angles(table, kernel, {});
  ShortCentroids centroids(k, kColumns);
  const std::vector<float> rows = angles.Pad(table);
  for (std::size_t c = 0; c < k; ++c) kernel.SetCentroid(c, rows.data(), centroids);
  std::vector<std::uint32_t> numbers(kRows + ShortTile::kSlack);
  std::iota(numbers.begin(), numbers.begin() + kRows, 0);

  Nearest<float> nearest;
  while (state.KeepRunning()) {
    for (std::size_t begin = 0; begin < kRows; begin += kTileRows)
      kernel.FindNearest(angles.TileOf(std::span(numbers).subspan(begin)), centroids, nearest);
  }
  state.counters["flops"] = {2.0 * kRows * kColumns * static_cast<double>(k),
                             benchmark::Counter::kIsIterationInvariantRate};
}

}  // namespace cotail::core

int main(int argc, char** argv) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    const std::string name = hwy::TargetName(target);
    benchmark::RegisterBenchmark((name + "/peak").c_str(), cotail::core::Peak, target);
    benchmark::RegisterBenchmark((name + "/assign").c_str(), cotail::core::Assign, target)
        ->Arg(4)
        ->Arg(10);
  }
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
#endif
