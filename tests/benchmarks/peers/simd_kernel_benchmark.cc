// The assignment kernel beside this core's peak rate of multiply-adds, on each SIMD target.
#include <benchmark/benchmark.h>

#include <string>
#include <vector>

#include "core/buffer.h"
#include "core/engine/kernel.h"
#include "core/random.h"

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
  constexpr std::size_t kWidth = PaddedWidth<float>(kColumns);
  const auto k = static_cast<std::size_t>(state.range(0));
  hwy::SetSupportedTargetsForTest(target);
  const Kernel<float>& kernel = *SimdKernels().single;
  const Buffer<float> values = AllocateBuffer<float>(kRows * kWidth);
  Random random(0, Stream::kSimulation, 0);
  for (std::size_t n = 0; n < kRows * kWidth; ++n) values[n] = static_cast<float>(random.Uniform());
  std::vector<Tile<float>> tiles(kRows / kTileRows, Tile<float>(sizeof(float) * kRows * kWidth));
  for (std::size_t n = 0; n < tiles.size(); ++n) {
    tiles[n].Fill(n * kTileRows, kRows, [&](std::size_t i) { return &values[i * kWidth]; });
  }

  Nearest<float> nearest;
  while (state.KeepRunning()) {
    for (const auto& tile : tiles) kernel.FindNearest(tile, values.get(), k, kWidth, nearest);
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
