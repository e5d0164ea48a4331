// The inner loops of a descent, in a vectorized and a plain version.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace cotail::core {

// The most rows that a kernel takes at once. They stay in the first-level cache.
inline constexpr std::size_t kTileRows = 64;

// The rows that a kernel works on, and then the next few, which it may fetch meanwhile.
template <typename T>
struct Tile {
  static constexpr std::size_t kAhead = 16;

  // `table_bytes` is the size of the table that the rows come from.
  explicit Tile(std::size_t table_bytes) : prefetch(table_bytes > (std::size_t{1} << 20U)) {}

  // Takes rows from `begin` on, of `total` in all, where row n is at row_at(n).
  template <typename RowAt>
  void Fill(std::size_t begin, std::size_t total, RowAt row_at) {
    count = std::min(kTileRows, total - begin);
    const std::size_t known = std::min(prefetch ? kTileRows + kAhead : kTileRows, total - begin);
    for (std::size_t t = 0; t < known; ++t) rows[t] = row_at(begin + t);
    std::fill_n(&rows[known], 2 * kAhead, row_at(begin));
  }

  // Valid for two vectors past `count`, since kernels work on whole vectors of rows.
  std::array<const T*, kTileRows + 3 * kAhead> rows;
  std::size_t count = 0;
  // Fetching ahead pays only for a table that the caches cannot hold.
  bool prefetch;
};

// The length of a vector of `columns` numbers, padded to whole cache lines.
template <typename T>
constexpr std::size_t PaddedWidth(std::size_t columns) {
  constexpr std::size_t kLine = 64 / sizeof(T);
  return (columns + kLine - 1) / kLine * kLine;
}

// The two nearest centroids of each row of a tile, the first on a tie. With one
// centroid, the second is the same one at a dot product of -1.
template <typename T>
struct Nearest {
  // Labels are held as numbers of the same width as the dot products.
  alignas(64) T first[kTileRows];
  alignas(64) T second[kTileRows];
  alignas(64) T first_dot[kTileRows];
  alignas(64) T second_dot[kTileRows];
};

// target += weight * row.
template <typename T>
struct Addition {
  const T* row;
  T* target;
  T weight;
};

// All vectors are `width` long, a PaddedWidth. The padding of a centroid is 0
// and that of a row is finite. A row's results do not depend on its place in a
// tile, nor a dot product on the centroid's place, so ties are exact.
template <typename T>
class Kernel {
 public:
  virtual ~Kernel() = default;

  virtual void FindNearest(const Tile<T>& tile, const T* centroids, std::size_t k,
                           std::size_t width, Nearest<T>& nearest) const = 0;

  virtual void Add(const Addition<T>* additions, std::size_t count, std::size_t width) const = 0;

  // product += (sum of row row') vector, without forming the matrix. Returns the
  // sum of the rows' dot products with `vector`.
  virtual T AddGramProduct(const Tile<T>& tile, const T* vector, std::size_t width,
                           T* product) const = 0;

  struct Step {
    T length = 0;    // Of the sum.
    T distance = 0;  // That the centroid moved.
  };
  // Moves `change` into `sum`, leaving zeros, raises negative entries of the sum
  // to 0, and points `centroid` along it unless it is all zeros.
  virtual Step Recenter(T* change, T* sum, std::size_t width, T* centroid) const = 0;

  // Lists the positions of the values from `low` to `high`, and returns their
  // number. `positions` has room for 16 more than that.
  virtual std::size_t ListBetween(const T* values, std::size_t count, T low, T high,
                                  std::uint32_t* positions) const = 0;
};

// The search runs in single precision, and its winner is finished in double.
struct Kernels {
  const Kernel<float>* single;
  const Kernel<double>* exact;
};

// For the best instruction set that this processor has.
Kernels SimdKernels();

}  // namespace cotail::core
