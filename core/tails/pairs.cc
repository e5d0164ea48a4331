#include "core/tails/pairs.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <vector>

#include "core/buffer.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// A tile of this many rows stays in the second cache, and its sums are exact enough in floats.
constexpr std::size_t kBlockRows = 1024;

using SparseColumnList = std::vector<const SparseColumn*>;
using Part = std::span<const SparseColumn* const>;
// For each column on the left, its products with the columns of a tile.
using Products = Eigen::Matrix<double, kTileWidth, Eigen::Dynamic>;

// `right` fits in a tile.
Products Multiply(Part left, Part right, std::size_t rows, const Control& control) {
  Products products = Products::Zero(kTileWidth, std::ssize(left));
  const Buffer<float> tile = AllocateBuffer<float>(kBlockRows * kTileWidth);
  std::vector<std::size_t> left_at(left.size());
  std::vector<std::size_t> right_at(right.size());
  for (std::size_t first = 0; first < rows; first += kBlockRows) {
    control.ThrowIfCancelled();
    const std::size_t last = std::min(rows, first + kBlockRows);
    std::fill_n(tile.get(), (last - first) * kTileWidth, 0.0F);
    for (std::size_t c = 0; c < right.size(); ++c) {
      const SparseColumn& column = *right[c];
      for (std::size_t& n = right_at[c]; n < column.rows.size() && column.rows[n] < last; ++n) {
        tile[(column.rows[n] - first) * kTileWidth + c] = column.values[n];
      }
    }
    for (std::size_t j = 0; j < left.size(); ++j) {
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

// The parts of some columns that are multiplied. Without gaps, the scores are enough.
struct Operands {
  Operands(const TailList& columns, std::size_t rows, bool has_gaps)
      : squared(has_gaps ? columns.size() : 0) {
    for (std::size_t j = 0; j < columns.size(); ++j) {
      moments.push_back(MomentsOf(*columns[j], rows));
      scores.push_back(&columns[j]->scores);
      if (!has_gaps) continue;
      squared[j] = columns[j]->scores;
      for (float& value : squared[j].values) value *= value;
      squares.push_back(&squared[j]);
      gaps.push_back(&columns[j]->gaps);
    }
  }

  std::vector<SparseColumn> squared;
  std::vector<ScoreMoments> moments;
  SparseColumnList scores;
  SparseColumnList gaps;
  SparseColumnList squares;
};

}  // namespace

Pairs CorrelatePairs(std::span<const TailScores> columns, std::size_t rows,
                     const Control& control) {
  TailList all;
  for (const TailScores& column : columns) all.push_back(&column);
  return CorrelatePairs(all, all, rows, kFewestRows, control);
}

Pairs CorrelatePairs(const TailList& left, const TailList& right, std::size_t rows,
                     std::size_t fewest, const Control& control) {
  const auto is_gappy = [](const TailScores* each) { return !each->gaps.rows.empty(); };
  const bool has_gaps = std::ranges::any_of(left, is_gappy) || std::ranges::any_of(right, is_gappy);
  const bool is_symmetric = left == right;
  const Operands a(left, rows, has_gaps);
  const Operands other(is_symmetric ? TailList() : right, rows, has_gaps);
  const Operands& b = is_symmetric ? a : other;

  const std::size_t d = right.size();
  Pairs pairs{Eigen::MatrixXf(left.size(), d),
              has_gaps ? Eigen::MatrixXf(left.size(), d) : Eigen::MatrixXf()};
  const auto set = [&](Eigen::MatrixXf& matrix, std::size_t j, std::size_t k, float value) {
    matrix(j, k) = value;
    if (is_symmetric) matrix(k, j) = value;
  };
  const auto n = static_cast<double>(rows);
  std::atomic<std::size_t> done = 0;
  control.Report("pairs", 0, d * d);
  ParallelFor(std::size_t{0}, d, kTileWidth, [&](std::size_t begin) {
    const std::size_t end = std::min(d, begin + kTileWidth);
    const std::size_t height = is_symmetric ? end : left.size();
    const auto multiply = [&](Part of_left, Part of_right) {
      return of_left.empty() || of_right.empty()
                 ? Products()
                 : Multiply(of_left.first(height), of_right.subspan(begin, end - begin), rows,
                            control);
    };
    const Products product = multiply(a.scores, b.scores);
    const Products both_gaps = multiply(a.gaps, b.gaps);
    const Products left_sum = multiply(a.scores, b.gaps);
    const Products left_squares = multiply(a.squares, b.gaps);
    const Products right_sum = multiply(a.gaps, b.scores);
    const Products right_squares = multiply(a.gaps, b.squares);
    for (std::size_t j = 0; j < height; ++j) {
      for (std::size_t k = std::max(begin, is_symmetric ? j : 0); k < end; ++k) {
        const std::size_t c = k - begin;
        double count = n;
        SharedSums of_j{a.moments[j].sum, a.moments[j].squares};
        SharedSums of_k{b.moments[k].sum, b.moments[k].squares};
        if (has_gaps) {
          count = a.moments[j].count + b.moments[k].count - n + both_gaps(c, j);
          of_j = Without(a.moments[j], left_sum(c, j), left_squares(c, j));
          of_k = Without(b.moments[k], right_sum(c, j), right_squares(c, j));
        }
        const bool counts = left[j] != right[k] && count >= static_cast<double>(fewest);
        set(pairs.correlation, j, k, counts ? Correlation(count, product(c, j), of_j, of_k) : 0);
        if (has_gaps) set(pairs.overlap, j, k, counts ? static_cast<float>(count / n) : 0);
      }
    }
    control.Report("pairs", done += end * end - begin * begin, d * d);
  });
  return pairs;
}

// The gamma law of that skewness has the shape k = 4 / skewness², and z errors above its mean is
// 1 + x times the mean. The bound there is exp(-k (x - log(1 + x))), and k = z² / x².
double Evidence(double z, double skewness) {
  if (z <= 0) return 0;
  const double x = z * skewness / 2;
  return x < 1e-4 ? z * z / 2 : z * z * (x - std::log1p(x)) / (x * x);
}

// At most half of a column has scores to square.
std::size_t PairsPeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  const std::size_t tiles = std::min(threads, columns / kTileWidth + 1);
  return columns * (8 * columns + 4 * rows + 256) +
         tiles * kTileWidth * (4 * kBlockRows + 49 * columns + 16);
}

}  // namespace cotail::core
