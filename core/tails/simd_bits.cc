// Highway includes this file once for each SIMD target.
#include <array>

#include "core/tails/exceedances.h"

// Scalable vectors may be longer than 512 bits, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/tails/simd_bits.cc"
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

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(TargetIntersections);
HWY_EXPORT(TargetMark);

void MarkAtLeast(const std::uint32_t* ranks, std::size_t count, std::uint32_t least,
                 std::uint64_t* set) {
  HWY_DYNAMIC_DISPATCH(TargetMark)(ranks, count, least, set);
}

void CountIntersections(const std::uint64_t* set, const std::uint64_t* others, std::size_t count,
                        std::size_t words, double* counts) {
  HWY_DYNAMIC_DISPATCH(TargetIntersections)(set, others, count, words, counts);
}

}  // namespace cotail::core
#endif
