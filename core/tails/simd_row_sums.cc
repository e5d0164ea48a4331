// Highway includes this file once for each SIMD target.
#include "core/tails/pairs.h"

// Scalable vectors cannot form arrays, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/tails/simd_row_sums.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Without fused multiply-adds, so that every target gives the same bits.
void TargetWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                        const float* tile, std::size_t first_row, double* sums) {
  using D = hn::ScalableTag<float>;
  constexpr D d;
  constexpr std::size_t kLanes = hn::MaxLanes(D());
  constexpr std::size_t kVectors = kTileWidth / kLanes;
  hn::Vec<D> totals[kVectors];
  for (auto& total : totals) total = hn::Zero(d);
  for (std::size_t n = 0; n < count; ++n) {
    const float* row = tile + (rows[n] - first_row) * kTileWidth;
    const auto value = hn::Set(d, values[n]);
#pragma GCC unroll 16
    for (std::size_t v = 0; v < kVectors; ++v) {
      totals[v] = hn::Add(totals[v], hn::Mul(value, hn::LoadU(d, row + v * kLanes)));
    }
  }
  float stored[kTileWidth];
#pragma GCC unroll 16
  for (std::size_t v = 0; v < kVectors; ++v) hn::StoreU(totals[v], d, stored + v * kLanes);
  for (std::size_t c = 0; c < kTileWidth; ++c) sums[c] += stored[c];
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(TargetWeightedRows);

void AddWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                     const float* tile, std::size_t first_row, double* sums) {
  HWY_DYNAMIC_DISPATCH(TargetWeightedRows)(rows, values, count, tile, first_row, sums);
}

}  // namespace cotail::core
#endif
