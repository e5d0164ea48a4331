// The inner loops over sets of rows and over tail scores.
// Highway includes this file once for each SIMD target.
#include <array>

#include "core/tails/exceedances.h"
#include "core/tails/pairs.h"

// Scalable vectors cannot form arrays, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/tails/simd_loops.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void TargetIntersections(const std::uint64_t* set, const std::uint64_t* others, std::size_t count,
                         std::size_t words, double* counts) {
  const hn::ScalableTag<std::uint64_t> d;
  for (std::size_t s = 0; s < count; ++s, others += words) {
    auto sums = hn::Zero(d);
    for (std::size_t w = 0; w < words; w += hn::Lanes(d)) {
      const auto both = hn::And(hn::LoadU(d, set + w), hn::LoadU(d, others + w));
      sums = hn::Add(sums, hn::PopulationCount(both));
    }
    counts[s] = static_cast<double>(hn::GetLane(hn::SumOfLanes(d, sums)));
  }
}

void TargetMark(const std::uint32_t* ranks, std::size_t count, std::uint32_t least,
                std::uint64_t* set) {
  const hn::CappedTag<std::uint32_t, 8> d;
  const auto below = hn::Set(d, least - 1);
  for (std::size_t w = 0; w < count / 64; ++w) {
    std::uint64_t word = 0;
    for (std::size_t at = 0; at < 64; at += hn::Lanes(d)) {
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(d, hn::Lt(below, hn::LoadU(d, ranks + 64 * w + at)), bits.data());
      word |= std::uint64_t{bits[0]} << at;
    }
    set[w] |= word;
  }
  for (std::size_t i = count / 64 * 64; i < count; ++i) {
    set[i / 64] |= std::uint64_t{ranks[i] >= least ? 1U : 0U} << (i % 64);
  }
}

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

HWY_EXPORT(TargetIntersections);
HWY_EXPORT(TargetMark);
HWY_EXPORT(TargetWeightedRows);

void MarkAtLeast(const std::uint32_t* ranks, std::size_t count, std::uint32_t least,
                 std::uint64_t* set) {
  HWY_DYNAMIC_DISPATCH(TargetMark)(ranks, count, least, set);
}

void CountIntersections(const std::uint64_t* set, const std::uint64_t* others, std::size_t count,
                        std::size_t words, double* counts) {
  HWY_DYNAMIC_DISPATCH(TargetIntersections)(set, others, count, words, counts);
}

void AddWeightedRows(const std::uint32_t* rows, const float* values, std::size_t count,
                     const float* tile, std::size_t first_row, double* sums) {
  HWY_DYNAMIC_DISPATCH(TargetWeightedRows)(rows, values, count, tile, first_row, sums);
}

}  // namespace cotail::core
#endif
