// The exact kernel for each SIMD target. Highway includes this file once a target.
#include <algorithm>

#include "core/engine/kernel.h"

// Scalable vectors cannot form arrays, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engine/simd_exact_kernel.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

#include "core/engine/simd_parts.h"

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {

class TargetExactKernel final : public ExactKernel {
  using T = double;
  using D = hn::ScalableTag<T>;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr std::size_t kLanes = hn::MaxLanes(D());
  // A block of rows by centroids whose sums, with their operands, fill the registers.
  static constexpr std::size_t kBlockRows = std::min<std::size_t>(4, kLanes);
  static constexpr std::size_t kBlockCentroids = HWY_TARGET <= HWY_AVX3 ? 6 : 3;

 public:
  void FindNearest(const Tile& tile, const T* centroids, std::size_t k, std::size_t width,
                   Nearest<T>& nearest) const override {
    const std::size_t blocks = (k + kBlockCentroids - 1) / kBlockCentroids;
    const std::size_t even = (k + blocks - 1) / blocks;
    for (std::size_t i = 0; i < tile.count; i += kLanes) {
      Leaders<D> leaders;
      for (std::size_t begin = 0; begin < k; begin += even) {
        V dots[kBlockCentroids];
        const std::size_t size = std::min(even, k - begin);
        Dots<kBlockCentroids>(tile, i, centroids + begin * width, size, width,
                              tile.prefetch && begin == 0, dots);
        for (std::size_t c = 0; c < size; ++c) leaders.Admit(begin + c, dots[c]);
      }
      leaders.Store(nearest, i);
    }
  }

  void Add(const Addition<T>* additions, std::size_t count, std::size_t width) const override {
    for (std::size_t i = 0; i < count; ++i) {
      const auto [row, target, scalar] = additions[i];
      const V weight = hn::Set(d, scalar);
      for (std::size_t j = 0; j < width; j += kLanes) {
        hn::StoreU(hn::MulAdd(weight, Load(row + j), Load(target + j)), d, target + j);
      }
    }
  }

  void AddGramProduct(const Tile& tile, const T* vector, std::size_t width,
                      T* product) const override {
    std::size_t i = 0;
    for (; i + 8 <= tile.count; i += 8) {
      if (tile.prefetch) FetchAhead(tile, i, 8, width);
      AddGramRows<8>(&tile.rows[i], vector, width, product);
    }
    for (; i + 2 <= tile.count; i += 2) AddGramRows<2>(&tile.rows[i], vector, width, product);
    if (i < tile.count) AddGramRows<1>(&tile.rows[i], vector, width, product);
  }

 private:
  static HWY_INLINE V Load(const T* from) { return hn::LoadU(d, from); }

  // Adds up the lanes of each of `kCount` parts, as far as will bring them into one vector.
  // Once there were kLanes parts in all, lane i holds all that part i held.
  template <std::size_t kCount>
  static HWY_INLINE V Fold(V* parts) {
#if HWY_TARGET == HWY_AVX2
    // Crossing the halves of a vector is slow here, so it is left for the last step.
    const auto pair = [](V a, V b) HWY_ATTR {
      return hn::Add(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b));
    };
    if constexpr (kCount == 4) {
      const V a = pair(parts[0], parts[1]);
      const V b = pair(parts[2], parts[3]);
      return hn::Add(hn::ConcatUpperLower(d, b, a), hn::ConcatLowerUpper(d, b, a));
    }
#elif HWY_TARGET != HWY_SCALAR
    if constexpr (kCount > 1) {
      COTAIL_UNROLL
      for (std::size_t i = 0; i < kCount; i += 2) {
        parts[i / 2] = hn::Add(hn::ConcatEven(d, parts[i + 1], parts[i]),
                               hn::ConcatOdd(d, parts[i + 1], parts[i]));
      }
      return Fold<kCount / 2>(parts);
    }
#endif
    return parts[0];
  }

  // Lane i of dots[c] becomes the dot product of row `first` + i and centroid c, for
  // `size` centroids, at most kSize.
  template <std::size_t kSize>
  static HWY_INLINE void Dots(const Tile& tile, std::size_t first, const T* centroids,
                              std::size_t size, std::size_t width, bool prefetch, V* dots) {
    if constexpr (kSize > 1) {
      if (size < kSize) return Dots<kSize - 1>(tile, first, centroids, size, width, prefetch, dots);
    }
    V folded[kSize][kLanes / kBlockRows];
    for (std::size_t block = 0; block < kLanes / kBlockRows; ++block, first += kBlockRows) {
      const T* const* rows = &tile.rows[first];
      if (prefetch) FetchAhead(tile, first, kBlockRows, width);
      V sums[kSize][kBlockRows];
      COTAIL_UNROLL
      for (std::size_t n = 0; n < kSize * kBlockRows; ++n) {
        sums[n / kBlockRows][n % kBlockRows] = hn::Zero(d);
      }
      std::size_t j = 0;
      do {
        V center[kSize];
        COTAIL_UNROLL
        for (std::size_t c = 0; c < kSize; ++c) center[c] = Load(centroids + c * width + j);
        COTAIL_UNROLL
        for (std::size_t r = 0; r < kBlockRows; ++r) {
          const V row = Load(rows[r] + j);
          COTAIL_UNROLL
          for (std::size_t c = 0; c < kSize; ++c)
            sums[c][r] = hn::MulAdd(row, center[c], sums[c][r]);
        }
      } while ((j += kLanes) < width);
      COTAIL_UNROLL
      for (std::size_t c = 0; c < kSize; ++c) folded[c][block] = Fold<kBlockRows>(sums[c]);
    }
    COTAIL_UNROLL
    for (std::size_t c = 0; c < kSize; ++c) dots[c] = Fold<kLanes / kBlockRows>(folded[c]);
  }

  template <std::size_t kRows>
  static HWY_INLINE void AddGramRows(const T* const* rows, const T* vector, std::size_t width,
                                     T* product) {
    V dots[kRows];
    const T* row[kRows];
    COTAIL_UNROLL
    for (std::size_t r = 0; r < kRows; ++r) {
      dots[r] = hn::Zero(d);
      row[r] = rows[r];
    }
    for (std::size_t j = 0; j < width; j += kLanes) {
      const V entries = Load(vector + j);
      COTAIL_UNROLL
      for (std::size_t r = 0; r < kRows; ++r)
        dots[r] = hn::MulAdd(Load(row[r] + j), entries, dots[r]);
    }
    COTAIL_UNROLL
    for (V& dot : dots) dot = hn::SumOfLanes(d, dot);
    for (std::size_t j = 0; j < width; j += kLanes) {
      V sum = Load(product + j);
      COTAIL_UNROLL
      for (std::size_t r = 0; r < kRows; ++r) sum = hn::MulAdd(Load(row[r] + j), dots[r], sum);
      hn::StoreU(sum, d, product + j);
    }
  }
};

const ExactKernel* ExactKernelOfTarget() {
  static const TargetExactKernel kernel;
  return &kernel;
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(ExactKernelOfTarget);

const ExactKernel& SimdExactKernel() { return *HWY_DYNAMIC_DISPATCH(ExactKernelOfTarget)(); }

}  // namespace cotail::core
#endif
