// The kernel for each SIMD target. Highway includes this file once a target.
#include <algorithm>
#include <array>
#include <cmath>
#include <type_traits>

#include "core/engine/kernel.h"

// Scalable vectors cannot form arrays, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engine/simd_kernel.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

#define COTAIL_UNROLL _Pragma("GCC unroll 32")

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// For each byte, the places of its set bits.
constexpr auto kSetBits = [] {
  std::array<std::array<std::uint8_t, 8>, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    for (std::uint8_t bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1U) != 0) table[byte][count++] = bit;
    }
  }
  return table;
}();

template <typename T>
class SimdKernel final : public Kernel<T> {
  using D = hn::ScalableTag<T>;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr std::size_t kLanes = hn::MaxLanes(D());
  // A block of rows by centroids whose sums, with their operands, fill the registers.
  static constexpr std::size_t kBlockRows = std::min<std::size_t>(4, kLanes);
  static constexpr std::size_t kBlockCentroids = HWY_TARGET <= HWY_AVX3 ? 6 : 3;

 public:
  void FindNearest(const Tile<T>& tile, const T* centroids, std::size_t k, std::size_t width,
                   Nearest<T>& nearest) const override {
    const std::size_t blocks = (k + kBlockCentroids - 1) / kBlockCentroids;
    const std::size_t even = (k + blocks - 1) / blocks;
    for (std::size_t i = 0; i < tile.count; i += kLanes) {
      V first = hn::Zero(d);
      V second = first;
      V first_dot = hn::Set(d, -1);
      V second_dot = first_dot;
      for (std::size_t begin = 0; begin < k; begin += even) {
        V dots[kBlockCentroids];
        const std::size_t size = std::min(even, k - begin);
        Dots<kBlockCentroids>(&tile.rows[i], centroids + begin * width, size, width,
                              tile.prefetch && begin == 0, dots);
        for (std::size_t c = 0; c < size; ++c) {
          const V label = hn::Set(d, static_cast<T>(static_cast<std::int32_t>(begin + c)));
          const auto wins = hn::Gt(dots[c], first_dot);
          second = hn::IfThenElse(hn::Gt(dots[c], second_dot), label, second);
          second = hn::IfThenElse(wins, first, second);
          second_dot = hn::Max(second_dot, hn::Min(dots[c], first_dot));
          first = hn::IfThenElse(wins, label, first);
          first_dot = hn::Max(dots[c], first_dot);
        }
      }
      hn::Store(first, d, nearest.first + i);
      hn::Store(second, d, nearest.second + i);
      hn::Store(first_dot, d, nearest.first_dot + i);
      hn::Store(second_dot, d, nearest.second_dot + i);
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

  T AddGramProduct(const Tile<T>& tile, const T* vector, std::size_t width,
                   T* product) const override {
    V total = hn::Zero(d);
    std::size_t i = 0;
    for (; i + 8 <= tile.count; i += 8) {
      if (tile.prefetch) FetchAhead(&tile.rows[i], 8, width);
      AddGramRows<8>(&tile.rows[i], vector, width, product, total);
    }
    for (; i + 2 <= tile.count; i += 2)
      AddGramRows<2>(&tile.rows[i], vector, width, product, total);
    if (i < tile.count) AddGramRows<1>(&tile.rows[i], vector, width, product, total);
    return hn::GetLane(total);
  }

  typename Kernel<T>::Step Recenter(T* change, T* sum, std::size_t width,
                                    T* centroid) const override {
    V squares = hn::Zero(d);
    for (std::size_t j = 0; j < width; j += kLanes) {
      const V total = hn::Max(hn::Add(Load(sum + j), Load(change + j)), hn::Zero(d));
      hn::StoreU(total, d, sum + j);
      hn::StoreU(hn::Zero(d), d, change + j);
      squares = hn::MulAdd(total, total, squares);
    }
    const T length = std::sqrt(hn::GetLane(hn::SumOfLanes(d, squares)));
    if (length == 0) return {};
    const V scale = hn::Set(d, 1 / length);
    squares = hn::Zero(d);
    for (std::size_t j = 0; j < width; j += kLanes) {
      const V unit = hn::Mul(Load(sum + j), scale);
      const V step = hn::Sub(unit, Load(centroid + j));
      hn::StoreU(unit, d, centroid + j);
      squares = hn::MulAdd(step, step, squares);
    }
    return {length, std::sqrt(hn::GetLane(hn::SumOfLanes(d, squares)))};
  }

  std::size_t ListBetween(const T* values, std::size_t count, T low, T high,
                          std::uint32_t* positions) const override {
    std::size_t listed = 0;
    std::uint32_t i = 0;
    if constexpr (std::is_same_v<T, float>) {
      for (; i + kLanes <= count; i += kLanes) {
        const V value = Load(values + i);
        const auto inside =
            hn::And(hn::Ge(value, hn::Set(d, low)), hn::Le(value, hn::Set(d, high)));
        listed += ListLanes(inside, i, positions + listed);
      }
    }
    for (; i < count; ++i) {
      positions[listed] = i;
      listed += values[i] >= low && values[i] <= high ? 1 : 0;
    }
    return listed;
  }

 private:
  static HWY_INLINE V Load(const T* from) { return hn::LoadU(d, from); }

  // Writes `first` plus the number of each lane that is set, and returns how many are.
  static HWY_INLINE std::size_t ListLanes(hn::Mask<D> mask, std::uint32_t first,
                                          std::uint32_t* to) {
    const hn::RebindToUnsigned<D> du;
    if constexpr (kLanes > 8) {
      hn::StoreU(
          hn::Compress(hn::Add(hn::Iota(du, 0), hn::Set(du, first)), hn::RebindMask(du, mask)), du,
          to);
    } else {
      // Without an instruction for it, Highway 1.0 copies its table to the stack on each call.
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(d, mask, bits);
      const auto lanes = hn::LoadU(hn::Rebind<std::uint8_t, D>(), kSetBits[bits[0]].data());
      hn::StoreU(hn::Add(hn::PromoteTo(du, lanes), hn::Set(du, first)), du, to);
    }
    return hn::CountTrue(d, mask);
  }

  // The processor carries on along a long row by itself.
  static HWY_INLINE void FetchAhead(const T* const* rows, std::size_t count, std::size_t width) {
    constexpr std::size_t kLine = 64 / sizeof(T);
    for (std::size_t j = 0; j < std::min(width, 16 * kLine); j += kLine) {
      COTAIL_UNROLL
      for (std::size_t r = 0; r < count; ++r) __builtin_prefetch(rows[r + Tile<T>::kAhead] + j);
    }
  }

  // Adds up the lanes of each of `kCount` parts, as far as will bring them into one vector.
  // Once there were kLanes parts in all, lane i holds all that part i held.
  template <std::size_t kCount>
  static HWY_INLINE V Fold(V* parts) {
#if HWY_TARGET == HWY_AVX2
    // Crossing the halves of a vector is slow here, so it is left for the last step.
    const auto pair = [](V a, V b) HWY_ATTR {
      return hn::Add(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b));
    };
    const auto halves = [](V a, V b) HWY_ATTR {
      return hn::Add(hn::ConcatUpperLower(d, b, a), hn::ConcatLowerUpper(d, b, a));
    };
    if constexpr (kCount == 4 && kLanes == 8) {
      return pair(pair(parts[0], parts[2]), pair(parts[1], parts[3]));
    } else if constexpr (kCount == 4) {
      return halves(pair(parts[0], parts[1]), pair(parts[2], parts[3]));
    } else if constexpr (kCount == 2) {
      return halves(parts[0], parts[1]);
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

  // Lane i of dots[c] becomes the dot product of rows[i] and centroid c, for
  // `size` centroids, at most kSize.
  template <std::size_t kSize>
  static HWY_INLINE void Dots(const T* const* rows, const T* centroids, std::size_t size,
                              std::size_t width, bool prefetch, V* dots) {
    if constexpr (kSize > 1) {
      if (size < kSize) return Dots<kSize - 1>(rows, centroids, size, width, prefetch, dots);
    }
    V folded[kSize][kLanes / kBlockRows];
    for (std::size_t block = 0; block < kLanes / kBlockRows; ++block, rows += kBlockRows) {
      if (prefetch) FetchAhead(rows, kBlockRows, width);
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
                                     T* product, V& total) {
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
    for (std::size_t r = 0; r < kRows; ++r) {
      dots[r] = hn::SumOfLanes(d, dots[r]);
      total = hn::Add(total, dots[r]);
    }
    for (std::size_t j = 0; j < width; j += kLanes) {
      V sum = Load(product + j);
      COTAIL_UNROLL
      for (std::size_t r = 0; r < kRows; ++r) sum = hn::MulAdd(Load(row[r] + j), dots[r], sum);
      hn::StoreU(sum, d, product + j);
    }
  }
};

Kernels TargetKernels() {
  static const SimdKernel<float> single;
  static const SimdKernel<double> exact;
  return {&single, &exact};
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(TargetKernels);

Kernels SimdKernels() { return HWY_DYNAMIC_DISPATCH(TargetKernels)(); }

}  // namespace cotail::core
#endif
