// The inner loops of a descent, in a vectorized and a plain version.
#pragma once

#include <tbb/cache_aligned_allocator.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace cotail::core {

// The most rows that a kernel takes at once. They stay in the first-level cache.
inline constexpr std::size_t kTileRows = 64;

// How far ahead of its work a kernel may fetch rows.
inline constexpr std::size_t kRowsAhead = 16;

// Fetching ahead pays only for a table that the caches cannot hold.
constexpr bool IsWorthFetchingAhead(std::size_t table_bytes) {
  return table_bytes > (std::size_t{1} << 20U);
}

// The rows that the exact kernel works on, and then the next few.
struct Tile {
  // `table_bytes` is the size of the table that the rows come from.
  explicit Tile(std::size_t table_bytes) : prefetch(IsWorthFetchingAhead(table_bytes)) {}

  // Takes rows from `begin` on, of `total` in all, where row n is at row_at(n).
  template <typename RowAt>
  void Fill(std::size_t begin, std::size_t total, RowAt row_at) {
    count = std::min(kTileRows, total - begin);
    const std::size_t known =
        std::min(prefetch ? kTileRows + kRowsAhead : kTileRows, total - begin);
    for (std::size_t t = 0; t < known; ++t) rows[t] = row_at(begin + t);
    std::fill_n(&rows[known], 2 * kRowsAhead, row_at(begin));
  }

  const double* row(std::size_t i) const { return rows[i]; }

  // Valid for two vectors past `count`, since kernels work on whole vectors of rows.
  std::array<const double*, kTileRows + 3 * kRowsAhead> rows;
  std::size_t count = 0;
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
template <typename Entry, typename T = Entry>
struct Addition {
  const Entry* row;
  T* target;
  T weight;
};

// In both kernels all vectors are `width` long, a PaddedWidth of the rows' entries. A row's results
// do not depend on its place in a tile, nor a dot product on the centroid's place, so ties are
// exact.

// For the finish. The padding of a centroid is 0 and that of a row is finite.
class ExactKernel {
 public:
  virtual ~ExactKernel() = default;

  virtual void FindNearest(const Tile& tile, const double* centroids, std::size_t k,
                           std::size_t width, Nearest<double>& nearest) const = 0;

  virtual void Add(const Addition<double>* additions, std::size_t count,
                   std::size_t width) const = 0;

  // product += (sum of row row') vector, without forming the matrix.
  virtual void AddGramProduct(const Tile& tile, const double* vector, std::size_t width,
                              double* product) const = 0;
};

// An entry of a unit vector, in 16 bits. Processors multiply twice as many of these at a time as
// they do floats, and the angles take half the memory.
using Short = std::int16_t;
inline constexpr float kShortOne = 32767;

// The rows that the search's kernel works on.
struct ShortTile {
  // `numbers` must name valid rows this far past `count`, for whole vectors and for fetching ahead.
  static constexpr std::size_t kSlack = 16 + kRowsAhead;

  const Short* row(std::size_t i) const { return table + numbers[i] * width; }

  const Short* table;
  std::size_t width;
  const std::uint32_t* numbers;
  std::size_t count;
  bool prefetch;
};

template <typename T>
using AlignedVector = std::vector<T, tbb::cache_aligned_allocator<T>>;

// Centroids as the search's kernel reads them.
struct ShortCentroids {
  // A piece is the 16 bytes within which any processor's vectors shuffle cheaply.
  static constexpr std::size_t kPiece = 8;
  static constexpr std::size_t kWoven = 4;

  ShortCentroids() = default;
  ShortCentroids(std::size_t count, std::size_t length)
      : k(count),
        columns(length),
        width(PaddedWidth<Short>(length)),
        plain(k * width),
        woven((k + kWoven - 1) / kWoven * kWoven * width),
        scales(k) {}

  // Where centroid c starts in `woven`. Its next piece is kWoven pieces further on.
  std::size_t WovenAt(std::size_t c) const {
    return c / kWoven * kWoven * width + c % kWoven * kPiece;
  }

  std::size_t k = 0;
  std::size_t columns = 0;
  std::size_t width = 0;
  AlignedVector<Short> plain;
  // The pieces of kWoven centroids in turn, so that one piece of a row meets them all at once.
  AlignedVector<Short> woven;
  // What turns a centroid's product with a row into a cosine. It undoes the error that rounding
  // made in the centroid's length, which alone would blur clusters that are close together.
  std::vector<float> scales;
};

// For the search. All padding is 0, and sums count a row as a unit vector.
class SearchKernel {
 public:
  virtual ~SearchKernel() = default;

  // Rounds a vector with entries from 0 to 1, and returns the length of the result.
  virtual float Round(const float* vector, std::size_t width, Short* rounded) const = 0;

  virtual void FindNearest(const ShortTile& tile, const ShortCentroids& centroids,
                           Nearest<float>& nearest) const = 0;

  virtual void Add(const Addition<Short, float>* additions, std::size_t count,
                   std::size_t columns) const = 0;

  // product += (sum of row row') times centroid c. Returns the sum of the rows' cosines with it.
  virtual float AddGramProduct(const ShortTile& tile, const ShortCentroids& centroids,
                               std::size_t c, float* product) const = 0;

  struct Step {
    float length = 0;    // Of the sum.
    float distance = 0;  // That the centroid moved.
  };
  // Moves `change` into `sum`, leaving zeros, raises negative entries of the sum
  // to 0, and points `centroid` along it unless it is all zeros.
  virtual Step Recenter(float* change, float* sum, std::size_t width, float* centroid) const = 0;

  // Lists the positions of the values from `low` to `high`, and returns their
  // number. `positions` has room for 16 more than that.
  virtual std::size_t ListBetween(const float* values, std::size_t count, float low, float high,
                                  std::uint32_t* positions) const = 0;

  // Makes `centroid` number c of `centroids`.
  void SetCentroid(std::size_t c, const float* centroid, ShortCentroids& centroids) const {
    constexpr std::size_t kPiece = ShortCentroids::kPiece;
    Short* const plain = &centroids.plain[c * centroids.width];
    Short* const woven = &centroids.woven[centroids.WovenAt(c)];
    centroids.scales[c] = 1 / (kShortOne * std::max(Round(centroid, centroids.width, plain), 1.0F));
    for (std::size_t j = 0; j < centroids.columns; j += kPiece) {
      std::memcpy(woven + j * ShortCentroids::kWoven, plain + j, kPiece * sizeof(Short));
    }
  }
};

// For the best instruction set that this processor has.
const SearchKernel& SimdSearchKernel();
const ExactKernel& SimdExactKernel();

struct Kernels {
  const SearchKernel* search = &SimdSearchKernel();
  const ExactKernel* exact = &SimdExactKernel();
};

}  // namespace cotail::core
