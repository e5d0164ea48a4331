// What the two vectorized kernels share. Highway's toggle lets it in once for each target.
#if defined(COTAIL_SIMD_PARTS_H) == defined(HWY_TARGET_TOGGLE)
#ifdef COTAIL_SIMD_PARTS_H
#undef COTAIL_SIMD_PARTS_H
#else
#define COTAIL_SIMD_PARTS_H
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "core/engine/kernel.h"

#define COTAIL_UNROLL _Pragma("GCC unroll 32")

HWY_BEFORE_NAMESPACE();
namespace cotail::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The two nearest centroids so far, of a row in each lane.
template <typename D>
class Leaders {
  using T = hn::TFromD<D>;
  using V = hn::Vec<D>;

 public:
  HWY_INLINE Leaders()
      : first_(hn::Zero(D())),
        second_(first_),
        first_dot_(hn::Set(D(), -1)),
        second_dot_(first_dot_) {}
  HWY_INLINE Leaders(const Nearest<T>& nearest, std::size_t at)
      : first_(hn::Load(D(), nearest.first + at)),
        second_(hn::Load(D(), nearest.second + at)),
        first_dot_(hn::Load(D(), nearest.first_dot + at)),
        second_dot_(hn::Load(D(), nearest.second_dot + at)) {}

  HWY_INLINE void Admit(std::size_t centroid, V dot) {
    const V label = hn::Set(D(), static_cast<T>(static_cast<std::int32_t>(centroid)));
    const auto wins = hn::Gt(dot, first_dot_);
    second_ = hn::IfThenElse(hn::Gt(dot, second_dot_), label, second_);
    second_ = hn::IfThenElse(wins, first_, second_);
    second_dot_ = hn::Max(second_dot_, hn::Min(dot, first_dot_));
    first_ = hn::IfThenElse(wins, label, first_);
    first_dot_ = hn::Max(dot, first_dot_);
  }

  HWY_INLINE void Store(Nearest<T>& nearest, std::size_t at) const {
    hn::Store(first_, D(), nearest.first + at);
    hn::Store(second_, D(), nearest.second + at);
    hn::Store(first_dot_, D(), nearest.first_dot + at);
    hn::Store(second_dot_, D(), nearest.second_dot + at);
  }

 private:
  V first_;
  V second_;
  V first_dot_;
  V second_dot_;
};

// The processor carries on along a long row by itself.
template <typename AnyTile>
HWY_INLINE void FetchAhead(const AnyTile& tile, std::size_t first, std::size_t count,
                           std::size_t width) {
  constexpr std::size_t kLine = 64 / sizeof(*tile.row(0));
  for (std::size_t j = 0; j < std::min(width, 16 * kLine); j += kLine) {
    COTAIL_UNROLL
    for (std::size_t r = 0; r < count; ++r)
      __builtin_prefetch(tile.row(first + r + kRowsAhead) + j);
  }
}

}  // namespace cotail::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
