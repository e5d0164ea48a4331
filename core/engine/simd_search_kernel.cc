// The search's kernel for each SIMD target. Highway includes this file once a target.

// With this pass, GCC copies each integer sum to another register in every step of a loop.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("no-tree-pre")
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "core/engine/kernel.h"
#include "core/engine/plain_kernel.h"

// Scalable vectors cannot form arrays, and SSSE3 alone is too rare to compile for.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/engine/simd_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must precede highway.h.
//
#include <hwy/highway.h>

#include "core/engine/simd_parts.h"

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
using TargetSearchKernel = PlainSearchKernel;
#else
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

class TargetSearchKernel final : public SearchKernel {
  using D = hn::ScalableTag<float>;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr hn::RebindToSigned<D> di{};
  static constexpr hn::Repartition<Short, D> ds{};
  static constexpr hn::Rebind<Short, D> dhalf{};
  using Ints = hn::Vec<decltype(di)>;
  using Shorts = hn::Vec<decltype(ds)>;
  static constexpr std::size_t kLanes = hn::MaxLanes(D());
  static constexpr std::size_t kPiece = ShortCentroids::kPiece;
  static constexpr std::size_t kWoven = ShortCentroids::kWoven;
  static constexpr std::size_t kPieces = 2 * kLanes / kPiece;  // In a vector.
  // A block of rows by vectors of centroids whose sums, with their operands, fill the registers.
  static constexpr std::size_t kBlockRows = HWY_TARGET <= HWY_AVX3 ? 8 : 4;
  static constexpr std::size_t kBlockVectors = HWY_TARGET <= HWY_AVX3 ? 3 : 2;
  static constexpr std::size_t kBlockCentroids = kBlockVectors * kPieces;
  using Products = std::int32_t[kTileRows];

 public:
  float Round(const float* vector, std::size_t width, Short* rounded) const override {
    V squares = hn::Zero(d);
    for (std::size_t j = 0; j < width; j += kLanes) {
      const Ints entries = StoreRounded(Load(vector + j), rounded + j);
      squares = hn::MulAdd(hn::ConvertTo(d, entries), hn::ConvertTo(d, entries), squares);
    }
    return std::sqrt(hn::GetLane(hn::SumOfLanes(d, squares)));
  }

  void FindNearest(const ShortTile& tile, const ShortCentroids& centroids,
                   Nearest<float>& nearest) const override {
    const std::size_t count = (tile.count + kLanes - 1) / kLanes * kLanes;
    alignas(64) Products products[kBlockCentroids];
    for (std::size_t begin = 0; begin < centroids.k; begin += kBlockCentroids) {
      const std::size_t size = std::min(kBlockCentroids, centroids.k - begin);
      MultiplyAll<kBlockVectors>(tile, centroids, begin, size, products);
      for (std::size_t i = 0; i < count; i += kLanes) {
        Leaders<D> leaders = begin == 0 ? Leaders<D>() : Leaders<D>(nearest, i);
        for (std::size_t c = 0; c < size; ++c)
          leaders.Admit(begin + c, Cosines(&products[c][i], centroids.scales[begin + c]));
        leaders.Store(nearest, i);
      }
    }
  }

  void Add(const Addition<Short, float>* additions, std::size_t count,
           std::size_t columns) const override {
    for (std::size_t i = 0; i < count; ++i) {
      const auto [row, target, scalar] = additions[i];
      const V weight = hn::Set(d, scalar * (1 / kShortOne));
      for (std::size_t j = 0; j < columns; j += kLanes) {
        const V entries = hn::ConvertTo(d, hn::PromoteTo(di, hn::LoadU(dhalf, row + j)));
        hn::StoreU(hn::MulAdd(weight, entries, Load(target + j)), d, target + j);
      }
    }
  }

  float AddGramProduct(const ShortTile& tile, const ShortCentroids& centroids, std::size_t c,
                       float* product) const override {
    const std::size_t width = centroids.width;
    alignas(64) Products products;
    for (std::size_t i = 0; i < tile.count; i += 8) {
      if (tile.prefetch) FetchAhead(tile, i, 8, width);
      MultiplyEight(tile, i, &centroids.plain[c * width], &products[i]);
    }
    alignas(64) Short weights[kTileRows];
    V total = hn::Zero(d);
    for (std::size_t i = 0; i < tile.count; i += kLanes) {
      const V cosines = hn::IfThenElseZero(hn::FirstN(d, tile.count - i),
                                           Cosines(&products[i], centroids.scales[c]));
      total = hn::Add(total, cosines);
      StoreRounded(cosines, &weights[i]);
    }
    AddWeighted<4>(tile, weights, 0, width, product);
    return hn::GetLane(hn::SumOfLanes(d, total));
  }

  Step Recenter(float* change, float* sum, std::size_t width, float* centroid) const override {
    V squares = hn::Zero(d);
    for (std::size_t j = 0; j < width; j += kLanes) {
      const V total = hn::Max(hn::Add(Load(sum + j), Load(change + j)), hn::Zero(d));
      hn::StoreU(total, d, sum + j);
      hn::StoreU(hn::Zero(d), d, change + j);
      squares = hn::MulAdd(total, total, squares);
    }
    const float length = std::sqrt(hn::GetLane(hn::SumOfLanes(d, squares)));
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

  std::size_t ListBetween(const float* values, std::size_t count, float low, float high,
                          std::uint32_t* positions) const override {
    std::size_t listed = 0;
    std::uint32_t i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      const V value = Load(values + i);
      const auto inside = hn::And(hn::Ge(value, hn::Set(d, low)), hn::Le(value, hn::Set(d, high)));
      listed += ListLanes(inside, i, positions + listed);
    }
    for (; i < count; ++i) {
      positions[listed] = i;
      listed += values[i] >= low && values[i] <= high ? 1 : 0;
    }
    return listed;
  }

 private:
  static HWY_INLINE V Load(const float* from) { return hn::LoadU(d, from); }

  template <std::size_t kCount>
  static HWY_INLINE std::array<const Short*, kCount> RowsAt(const ShortTile& tile,
                                                            std::size_t first) {
    std::array<const Short*, kCount> rows;
    COTAIL_UNROLL
    for (std::size_t r = 0; r < kCount; ++r) rows[r] = tile.row(first + r);
    return rows;
  }

  static HWY_INLINE V Cosines(const std::int32_t* products, float scale) {
    return hn::Mul(hn::ConvertTo(d, hn::Load(di, products)), hn::Set(d, scale));
  }

  static HWY_INLINE Ints StoreRounded(V entries, Short* to) {
    const Ints rounded =
        hn::ConvertTo(di, hn::MulAdd(entries, hn::Set(d, kShortOne), hn::Set(d, 0.5F)));
    hn::StoreU(hn::DemoteTo(dhalf, rounded), dhalf, to);
    return rounded;
  }

  // Lane i is a[2i] b[2i] + a[2i + 1] b[2i + 1]. No sum of these along unit vectors overflows.
  static HWY_INLINE Ints MultiplyPairs(Shorts a, Shorts b) {
    Ints other = hn::Zero(di);
    const Ints some = hn::ReorderWidenMulAccumulate(di, a, b, hn::Zero(di), other);
    return hn::RearrangeToOddPlusEven(some, other);
  }

  // In each piece, lane r becomes the sum of that piece of parts[r].
  static HWY_INLINE Ints FoldFour(const Ints* parts) {
    const auto pair = [](Ints a, Ints b) HWY_ATTR {
      return hn::Add(hn::InterleaveLower(di, a, b), hn::InterleaveUpper(di, a, b));
    };
    return pair(pair(parts[0], parts[2]), pair(parts[1], parts[3]));
  }

  // Writes piece n of `pieces` at `to` plus n strides.
  template <typename Tag>
  static HWY_INLINE void StorePieces(Tag tag, hn::Vec<Tag> pieces, hn::TFromD<Tag>* to,
                                     std::size_t stride) {
    if constexpr (hn::MaxLanes(Tag()) == 4) {
      hn::StoreU(pieces, tag, to);
    } else {
      const hn::Half<Tag> half;
      StorePieces(half, hn::LowerHalf(half, pieces), to, stride);
      StorePieces(half, hn::UpperHalf(half, pieces), to + hn::MaxLanes(half) / 4 * stride, stride);
    }
  }

  template <typename Tag>
  static HWY_INLINE void StoreSumOfPieces(Tag tag, hn::Vec<Tag> pieces, std::int32_t* to) {
    if constexpr (hn::MaxLanes(Tag()) == 4) {
      hn::StoreU(pieces, tag, to);
    } else {
      const hn::Half<Tag> half;
      StoreSumOfPieces(half, hn::Add(hn::LowerHalf(half, pieces), hn::UpperHalf(half, pieces)), to);
    }
  }

  // products[c][i] becomes that of row i and centroid `begin` + c, for `size` centroids, which take
  // at most kVectors.
  template <std::size_t kVectors>
  static HWY_INLINE void MultiplyAll(const ShortTile& tile, const ShortCentroids& centroids,
                                     std::size_t begin, std::size_t size, Products* products) {
    if constexpr (kVectors > 1) {
      if (size <= (kVectors - 1) * kPieces)
        return MultiplyAll<kVectors - 1>(tile, centroids, begin, size, products);
    }
    const Short* woven[kVectors];
    for (std::size_t v = 0; v < kVectors; ++v)
      woven[v] = &centroids.woven[centroids.WovenAt(begin + v * kPieces)];
    const std::size_t columns = centroids.columns;
    const std::size_t count = (tile.count + kLanes - 1) / kLanes * kLanes;
    for (std::size_t i = 0; i < count; i += kBlockRows) {
      const auto rows = RowsAt<kBlockRows>(tile, i);
      if (tile.prefetch && begin == 0) FetchAhead(tile, i, kBlockRows, centroids.width);
      Ints sums[kVectors][kBlockRows];
      COTAIL_UNROLL
      for (std::size_t n = 0; n < kVectors * kBlockRows; ++n)
        sums[n / kBlockRows][n % kBlockRows] = hn::Zero(di);
      std::size_t j = 0;
      do {
        Shorts pieces[kVectors];
        COTAIL_UNROLL
        for (std::size_t v = 0; v < kVectors; ++v) pieces[v] = hn::LoadU(ds, woven[v] + kWoven * j);
        COTAIL_UNROLL
        for (std::size_t r = 0; r < kBlockRows; ++r) {
          const Shorts row = hn::LoadDup128(ds, rows[r] + j);
          COTAIL_UNROLL
          for (std::size_t v = 0; v < kVectors; ++v)
            sums[v][r] = hn::Add(sums[v][r], MultiplyPairs(row, pieces[v]));
        }
      } while ((j += kPiece) < columns);
      COTAIL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) {
        COTAIL_UNROLL
        for (std::size_t r = 0; r < kBlockRows; r += 4)
          StorePieces(di, FoldFour(&sums[v][r]), &products[v * kPieces][i + r], kTileRows);
      }
    }
  }

  static HWY_INLINE void MultiplyEight(const ShortTile& tile, std::size_t first,
                                       const Short* vector, std::int32_t* products) {
    const auto rows = RowsAt<8>(tile, first);
    Ints sums[8];
    COTAIL_UNROLL
    for (std::size_t r = 0; r < 8; ++r)
      sums[r] = MultiplyPairs(hn::LoadU(ds, rows[r]), hn::LoadU(ds, vector));
    for (std::size_t j = 2 * kLanes; j < tile.width; j += 2 * kLanes) {
      const Shorts entries = hn::LoadU(ds, vector + j);
      COTAIL_UNROLL
      for (std::size_t r = 0; r < 8; ++r)
        sums[r] = hn::Add(sums[r], MultiplyPairs(hn::LoadU(ds, rows[r] + j), entries));
    }
    StoreSumOfPieces(di, FoldFour(&sums[0]), products);
    StoreSumOfPieces(di, FoldFour(&sums[4]), products + 4);
  }

  // Adds the weighted rows to `sum` from column j on, two rows and kVectors at a time.
  template <std::size_t kVectors>
  static HWY_INLINE void AddWeighted(const ShortTile& tile, const Short* weights, std::size_t j,
                                     std::size_t width, float* sum) {
    for (; j + kVectors * 2 * kLanes <= width; j += kVectors * 2 * kLanes) {
      V halves[kVectors][2];  // Of each piece.
      COTAIL_UNROLL
      for (auto& half : halves) half[0] = half[1] = hn::Zero(d);
      for (std::size_t i = 0; i < tile.count; i += 2) {
        std::int32_t both = 0;
        std::memcpy(&both, weights + i, sizeof both);
        const Shorts weight = hn::BitCast(ds, hn::Set(di, both));
        COTAIL_UNROLL
        for (std::size_t v = 0; v < kVectors; ++v) {
          const Shorts a = hn::LoadU(ds, tile.row(i) + j + v * 2 * kLanes);
          const Shorts b = hn::LoadU(ds, tile.row(i + 1) + j + v * 2 * kLanes);
          const Ints lower = MultiplyPairs(hn::InterleaveLower(ds, a, b), weight);
          const Ints upper = MultiplyPairs(hn::InterleaveUpper(ds, a, b), weight);
          halves[v][0] = hn::Add(halves[v][0], hn::ConvertTo(d, lower));
          halves[v][1] = hn::Add(halves[v][1], hn::ConvertTo(d, upper));
        }
      }
      alignas(64) float ordered[kVectors * 2 * kLanes];
      COTAIL_UNROLL
      for (std::size_t n = 0; n < 2 * kVectors; ++n)
        StorePieces(d, halves[n / 2][n % 2], &ordered[n / 2 * 2 * kLanes + n % 2 * 4], kPiece);
      const V scale = hn::Set(d, 1 / (kShortOne * kShortOne));
      for (std::size_t n = 0; n < kVectors * 2 * kLanes; n += kLanes)
        hn::StoreU(hn::MulAdd(Load(ordered + n), scale, Load(sum + j + n)), d, sum + j + n);
    }
    if constexpr (kVectors > 1) AddWeighted<kVectors - 1>(tile, weights, j, width, sum);
  }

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
};
#endif

const SearchKernel* SearchKernelOfTarget() {
  static const TargetSearchKernel kernel;
  return &kernel;
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cotail::core {

HWY_EXPORT(SearchKernelOfTarget);

const SearchKernel& SimdSearchKernel() { return *HWY_DYNAMIC_DISPATCH(SearchKernelOfTarget)(); }

}  // namespace cotail::core
#endif
