#include "core/groups/pairs.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <vector>

#include "core/buffer.h"
#include "core/parallel.h"

namespace cotail::core::grouping {
namespace {

// A tile of this many rows stays in the second cache, and its sums are exact enough in floats.
constexpr std::size_t kBlockRows = 1024;

using Columns = std::vector<const SparseColumn*>;
// For each column on the left, its products with the columns of a tile.
using Products = Eigen::Matrix<double, kTileWidth, Eigen::Dynamic>;

// The products of `left` with `right`, both up to `end`, and the latter from `begin`.
Products Multiply(const Columns& left, const Columns& right, std::size_t begin, std::size_t end,
                  std::size_t rows, const Control& control) {
  Products products = Products::Zero(kTileWidth, static_cast<Eigen::Index>(end));
  const Buffer<float> tile = AllocateBuffer<float>(kBlockRows * kTileWidth);
  std::vector<std::size_t> left_at(end);
  std::vector<std::size_t> right_at(end - begin);
  for (std::size_t first = 0; first < rows; first += kBlockRows) {
    control.ThrowIfCancelled();
    const std::size_t last = std::min(rows, first + kBlockRows);
    std::fill_n(tile.get(), (last - first) * kTileWidth, 0.0F);
    for (std::size_t c = 0; c < end - begin; ++c) {
      const SparseColumn& column = *right[begin + c];
      for (std::size_t& n = right_at[c]; n < column.rows.size() && column.rows[n] < last; ++n) {
        tile[(column.rows[n] - first) * kTileWidth + c] = column.values[n];
      }
    }
    for (std::size_t j = 0; j < end; ++j) {
      const auto rest = std::span(left[j]->rows).subspan(left_at[j]);
      const auto near = rest.first(std::min(rest.size(), kBlockRows));
      const auto count =
          static_cast<std::size_t>(std::ranges::lower_bound(near, last) - near.begin());
      AddWeightedRows(rest.data(), left[j]->values.data() + left_at[j], count, tile.get(), first,
                      &products(0, static_cast<Eigen::Index>(j)));
      left_at[j] += count;
    }
  }
  return products;
}

// A column's sums over the rows that it shares with another.
struct SharedSums {
  double sum;
  double squares;
};

float Correlation(double count, double product, SharedSums a, SharedSums b) {
  // Below this share of a sum of squares, a spread is rounding error.
  constexpr double kLeastSpread = 1e-4;
  const double spread_a = a.squares - a.sum * a.sum / count;
  const double spread_b = b.squares - b.sum * b.sum / count;
  if (spread_a <= kLeastSpread * a.squares || spread_b <= kLeastSpread * b.squares) return 0;
  const double correlation = (product - a.sum * b.sum / count) / std::sqrt(spread_a * spread_b);
  return static_cast<float>(std::clamp(correlation, -1.0, 1.0));
}

// Takes from a column's sums what lies in another's gaps. A remainder within the
// floats' rounding error is nothing.
SharedSums Without(const ScoreMoments& all, double sum, double squares) {
  constexpr double kRounding = 1e-5;
  if (all.squares - squares <= kRounding * all.squares) return {0, 0};
  return {all.sum - sum, all.squares - squares};
}

}  // namespace

Pairs CorrelatePairs(std::span<const TailScores> columns, std::size_t rows,
                     const Control& control) {
  const std::size_t d = columns.size();
  const bool has_gaps =
      std::ranges::any_of(columns, [](const TailScores& each) { return !each.gaps.rows.empty(); });
  std::vector<SparseColumn> squared(has_gaps ? d : 0);
  std::vector<ScoreMoments> moments;
  Columns scores;
  Columns gaps;
  Columns squares;
  for (std::size_t j = 0; j < d; ++j) {
    moments.push_back(MomentsOf(columns[j], rows));
    scores.push_back(&columns[j].scores);
    if (!has_gaps) continue;
    squared[j] = columns[j].scores;
    for (float& value : squared[j].values) value *= value;
    squares.push_back(&squared[j]);
    gaps.push_back(&columns[j].gaps);
  }

  Pairs pairs{Eigen::MatrixXf(d, d), has_gaps ? Eigen::MatrixXf(d, d) : Eigen::MatrixXf()};
  const auto n = static_cast<double>(rows);
  std::atomic<std::size_t> done = 0;
  control.Report("pairs", 0, d * d);
  ParallelFor(std::size_t{0}, d, kTileWidth, [&](std::size_t begin) {
    const std::size_t end = std::min(d, begin + kTileWidth);
    const auto multiply = [&](const Columns& left, const Columns& right) {
      return left.empty() || right.empty() ? Products()
                                           : Multiply(left, right, begin, end, rows, control);
    };
    const Products product = multiply(scores, scores);
    const Products both_gaps = multiply(gaps, gaps);
    const Products left_sum = multiply(scores, gaps);
    const Products left_squares = multiply(squares, gaps);
    const Products right_sum = multiply(gaps, scores);
    const Products right_squares = multiply(gaps, squares);
    for (std::size_t j = 0; j < end; ++j) {
      for (std::size_t k = std::max(begin, j); k < end; ++k) {
        const std::size_t c = k - begin;
        double count = n;
        SharedSums left{moments[j].sum, moments[j].squares};
        SharedSums right{moments[k].sum, moments[k].squares};
        if (has_gaps) {
          count = moments[j].count + moments[k].count - n + both_gaps(c, j);
          left = Without(moments[j], left_sum(c, j), left_squares(c, j));
          right = Without(moments[k], right_sum(c, j), right_squares(c, j));
        }
        const bool counts = j != k && count >= kFewestRows;
        pairs.correlation(k, j) = pairs.correlation(j, k) =
            counts ? Correlation(count, product(c, j), left, right) : 0;
        if (has_gaps) {
          pairs.overlap(k, j) = pairs.overlap(j, k) = counts ? static_cast<float>(count / n) : 0;
        }
      }
    }
    control.Report("pairs", done += end * end - begin * begin, d * d);
  });
  return pairs;
}

// At most half of a column has scores to square.
std::size_t PairsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  const std::size_t tiles = std::min(threads, columns / kTileWidth + 1);
  return columns * (8 * columns + 4 * rows + 256) +
         tiles * kTileWidth * (4 * kBlockRows + 49 * columns + 16);
}

}  // namespace cotail::core::grouping
