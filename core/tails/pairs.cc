#include "core/tails/pairs.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <vector>

#include "core/buffer.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// A tile of this many rows stays in the second cache, and its sums are exact enough in floats.
constexpr std::size_t kBlockRows = 1024;

using Part = std::span<const TailScores* const>;
// For each column on the left, its products with the columns of a tile.
using Products = Eigen::Matrix<double, kTileWidth, Eigen::Dynamic>;

enum class Term : std::uint8_t { kScores, kSquares, kGaps };

// Reads one term of some columns, a block of rows at a time. Each column's blocks come in order.
class TermReader {
 public:
  struct Cells {
    const std::uint32_t* rows;
    const float* values;
    std::size_t count;
  };

  TermReader(Part columns, Term term) : columns_(columns), term_(term), read_(columns.size()) {}
  std::size_t size() const { return columns_.size(); }

  // They last until the next call.
  Cells Read(std::size_t c, std::size_t first, std::size_t end) {
    const SparseColumn& column = term_ == Term::kGaps ? columns_[c]->gaps : columns_[c]->scores;
    Cells cells{rows_.data(), values_.data(), 0};
    if (column.bits.empty()) {
      std::size_t& read = read_[c];
      cells = {column.rows.data() + read, column.values.data() + read, 0};
      for (; read < column.count && column.rows[read] < end; ++read) ++cells.count;
    } else {
      ForEachBit(std::span(column.bits).subspan(first / 64, WordsFor(end - first)),
                 [&](std::size_t i) { rows_[cells.count++] = first + i; });
      std::fill_n(values_.begin(), cells.count, column.value);
    }
    if (term_ != Term::kSquares) return cells;
    for (std::size_t n = 0; n < cells.count; ++n) values_[n] = cells.values[n] * cells.values[n];
    return {cells.rows, values_.data(), cells.count};
  }

 private:
  Part columns_;
  Term term_;
  std::vector<std::size_t> read_;
  std::array<std::uint32_t, kBlockRows> rows_{};
  std::array<float, kBlockRows> values_{};
};

// `right` fits in a tile.
Products Multiply(TermReader left, TermReader right, std::size_t rows, const Control& control) {
  Products products = Products::Zero(kTileWidth, std::ssize(left));
  const Buffer<float> tile = AllocateBuffer<float>(kBlockRows * kTileWidth);
  for (std::size_t first = 0; first < rows; first += kBlockRows) {
    control.ThrowIfCancelled();
    const std::size_t last = std::min(rows, first + kBlockRows);
    std::fill_n(tile.get(), (last - first) * kTileWidth, 0.0F);
    for (std::size_t c = 0; c < right.size(); ++c) {
      const auto [at, values, count] = right.Read(c, first, last);
      for (std::size_t n = 0; n < count; ++n) tile[(at[n] - first) * kTileWidth + c] = values[n];
    }
    for (std::size_t j = 0; j < left.size(); ++j) {
      const auto [at, values, count] = left.Read(j, first, last);
      AddWeightedRows(at, values, count, tile.get(), first,
                      &products(0, static_cast<Eigen::Index>(j)));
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
  TailList all;
  for (const TailScores& column : columns) all.push_back(&column);
  return CorrelatePairs(all, all, rows, kFewestRows, control);
}

Pairs CorrelatePairs(const TailList& left, const TailList& right, std::size_t rows,
                     std::size_t fewest, const Control& control) {
  const auto is_gappy = [](const TailScores* each) { return each->gaps.count > 0; };
  const bool has_gaps = std::ranges::any_of(left, is_gappy) || std::ranges::any_of(right, is_gappy);
  const bool is_symmetric = left == right;
  std::vector<ScoreMoments> a(left.size());
  ForEachIndex(a.size(), control, [&](std::size_t j) { a[j] = MomentsOf(*left[j], rows); });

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
    using enum Term;
    const auto multiply = [&](Term of_left, Term of_right) {
      if (!has_gaps && (of_left == kGaps || of_right == kGaps)) return Products();
      return Multiply({Part(left).first(height), of_left},
                      {Part(right).subspan(begin, end - begin), of_right}, rows, control);
    };
    const Products product = multiply(kScores, kScores);
    const Products both_gaps = multiply(kGaps, kGaps);
    const Products left_sum = multiply(kScores, kGaps);
    const Products left_squares = multiply(kSquares, kGaps);
    const Products right_sum = multiply(kGaps, kScores);
    const Products right_squares = multiply(kGaps, kSquares);
    for (std::size_t k = begin; k < end; ++k) {
      const ScoreMoments b = is_symmetric ? a[k] : MomentsOf(*right[k], rows);
      for (std::size_t j = 0; j < (is_symmetric ? k + 1 : height); ++j) {
        const std::size_t c = k - begin;
        double count = n;
        SharedSums of_j{a[j].sum, a[j].squares};
        SharedSums of_k{b.sum, b.squares};
        if (has_gaps) {
          count = a[j].count + b.count - n + both_gaps(c, j);
          of_j = Without(a[j], left_sum(c, j), left_squares(c, j));
          of_k = Without(b, right_sum(c, j), right_squares(c, j));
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

std::size_t PairsPeakBytes(std::size_t left, std::size_t right, std::size_t threads) {
  const std::size_t tiles = std::min(threads, right / kTileWidth + 1);
  return 8 * left * right + 64 * (left + right) +
         tiles * kTileWidth * (4 * kBlockRows + 49 * left + 16);
}

}  // namespace cotail::core
