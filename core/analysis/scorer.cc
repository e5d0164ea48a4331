#include "cotail/core/scorer.h"

#include <hwy/contrib/sort/vqsort.h>
#include <tbb/blocked_range.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <string>

#include "core/analysis/column_scale.h"
#include "core/analysis/nearest.h"
#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

constexpr std::size_t kRowsScoredTogether = ColumnScale::kMostValues;

const Matrix& CheckedCentroids(const Matrix& centroids, std::size_t columns) {
  RequireOption(centroids.rows() >= 1, "the number of centroids", 0, "at least 1");
  RequireOption(centroids.columns() == columns, "the length of a centroid",
                static_cast<double>(centroids.columns()), "the number of columns");
  for (std::size_t c = 0; c < centroids.rows(); ++c) {
    const double norm = EuclideanNorm(centroids.row(c));
    RequireOption(std::abs(norm - 1) < 1e-6, "the norm of a centroid", norm, "1");
  }
  return centroids;
}

// The kernel that found the nearest centroid rounds in its own way, and has the last word.
void SetCosines(const double* direction, const Matrix& centroids, RowScore& score) {
  using Entries = Eigen::Map<const Eigen::VectorXd>;
  const auto d = static_cast<Eigen::Index>(centroids.columns());
  score.cosines.resize(centroids.rows());
  for (std::size_t c = 0; c < centroids.rows(); ++c) {
    const double cosine = Entries(direction, d).dot(Entries(centroids.row(c).data(), d));
    score.cosines[c] = c == score.cluster ? score.cosine : std::min(cosine, score.cosine);
  }
}

}  // namespace

class Scorer::Reference {
 public:
  Reference(const Standardized& data, const Matrix& centroids, double threshold,
            const Control& control)
      : options_(data.options()),
        threshold_(threshold),
        centroids_(CheckedCentroids(centroids, data.columns())),
        norms_(data.norms().begin(), data.norms().end()),
        names_{.names = data.table().names},
        scales_(data.columns()),
        lowest_(data.columns()) {
    RequireOption(threshold > 0 && std::isfinite(threshold), "threshold", threshold,
                  "positive and finite");
    hwy::Sorter()(norms_.data(), norms_.size(), hwy::SortAscending());
    ParallelFor(std::size_t{0}, columns(), [&](std::size_t j) {
      control.ThrowIfCancelled();
      if (options_.margins == Margins::kRanks) {
        scales_[j] = ColumnScale(data, j);
        lowest_[j] = FrechetOfRank(0.5 * data.lowest_rank(j), data.present(j));
      } else {
        const auto doubled = data.doubled_ranks(j);
        lowest_[j] = data.value(std::ranges::min_element(doubled) - doubled.begin(), j);
      }
    });
    if (options_.margins == Margins::kRanks) floor_ = EuclideanNorm(lowest_);
  }

  std::size_t columns() const { return scales_.size(); }

  std::size_t bytes() const {
    std::size_t total = 8 * norms_.size() + centroids_.bytes();
    for (const ColumnScale& scale : scales_) total += 128 + scale.bytes();
    for (const std::string& name : names_.names) total += name.size();
    return total;
  }

  // Against `others`, or if that is null against the fit's centroids.
  std::vector<RowScore> Score(const Matrix* others, std::span<const double> cells,
                              std::size_t first_row, const Control& control) const {
    const std::size_t d = columns();
    RequireOption(cells.size() % d == 0, "the number of cells", static_cast<double>(cells.size()),
                  "a multiple of the fit's " + PlainCount(d, "column"));
    std::optional<CentroidSet> other_set;
    if (others != nullptr) other_set.emplace(CheckedCentroids(*others, d));
    std::vector<RowScore> scores(cells.size() / d);
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (i % 256 == 0) control.ThrowIfCancelled();
      scores[i].dropped = Inspect(cells.subspan(i * d, d), first_row + i);
    }
    ParallelFor(std::size_t{0}, scores.size(), kRowsScoredTogether, [&](std::size_t first) {
      const std::span<RowScore> part =
          std::span(scores).subspan(first, std::min(kRowsScoredTogether, scores.size() - first));
      const Matrix directions =
          ScorePart(other_set ? *other_set : centroids_, &cells[first * d], part, control);
      for (std::size_t i = 0; others != nullptr && i < part.size(); ++i) {
        if (i % kTileRows == 0) control.ThrowIfCancelled();
        if (part[i].cluster) SetCosines(directions.row(i).data(), *others, part[i]);
      }
    });
    return scores;
  }

 private:
  // Throws for a cell that the fit would refuse. Returns whether the row is dropped.
  bool Inspect(std::span<const double> row, std::size_t number) const {
    const bool given = options_.margins == Margins::kGiven;
    bool regular = true;
    for (const double cell : row) regular &= std::isfinite(cell);
    if (regular && !given) return false;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const auto refuse = [&](const std::string& why) { throw CellError(names_, number, j, why); };
      if (std::isinf(row[j])) refuse("the value is infinite");
      if (std::isnan(row[j]) && options_.missing == Missing::kRefuse) {
        refuse("the cell is missing, which the fit refuses");
      }
      if (given && Orient(row[j], options_.tail) < 0) {
        refuse("the value " + NumberText(row[j]) + " must be 0 or " +
               (options_.tail == Tail::kLower ? "less" : "more") + " for the fit's given margins");
      }
    }
    return !regular && options_.missing == Missing::kDrop;
  }

  // For at most kRowsScoredTogether rows, whose `dropped` is set. Returns their directions.
  Matrix ScorePart(const CentroidSet& centroids, const double* cells, std::span<RowScore> scores,
                   const Control& control) const {
    Matrix angles = StandardizeRows(cells, scores.size(), control);
    for (std::size_t i = 0; i < scores.size(); ++i) {
      if (!scores[i].dropped) Measure(angles.row(i).first(columns()), scores[i]);
      if (scores[i].norm == 0) std::ranges::fill(angles.row(i), 0.0);
    }
    Nearest<double> nearest;
    for (std::size_t i = 0; i < scores.size(); ++i) {
      const std::size_t t = i % kTileRows;
      if (t == 0) {
        control.ThrowIfCancelled();
        centroids.Assign(angles.row(i).data(), std::min(kTileRows, scores.size() - i),
                         angles.columns(), nearest);
      }
      if (scores[i].norm == 0) continue;
      scores[i].cluster = static_cast<std::size_t>(nearest.first[t]);
      scores[i].cosine = nearest.first_dot[t];
      scores[i].angle = std::acos(scores[i].cosine) / (std::numbers::pi / 2);
    }
    return angles;
  }

  Matrix StandardizeRows(const double* cells, std::size_t rows, const Control& control) const {
    Matrix standardized(rows, centroids_.width());
    std::vector<double> column(rows);
    const std::size_t d = columns();
    for (std::size_t j = 0; j < d; ++j) {
      if (j % 256 == 0) control.ThrowIfCancelled();
      for (std::size_t i = 0; i < rows; ++i) column[i] = Orient(cells[i * d + j], options_.tail);
      if (options_.margins == Margins::kRanks) {
        scales_[j].Standardize(column);
      } else {
        for (double& y : column) y = std::isnan(y) ? lowest_[j] : y;
      }
      for (std::size_t i = 0; i < rows; ++i) standardized(i, j) = column[i];
    }
    return standardized;
  }

  // Sets what follows from the norm of `row`, and turns it into its angle as
  // SelectExtremes does.
  void Measure(std::span<double> row, RowScore& score) const {
    double norm = EuclideanNorm(row);
    score.norm = std::min(norm, std::numeric_limits<double>::max());
    score.extreme = norm >= threshold_ && norm > floor_;
    score.exceedance_probability =
        static_cast<double>(norms_.end() - std::ranges::lower_bound(norms_, norm)) /
        static_cast<double>(norms_.size());
    if (norm == 0) return;
    if (!std::isnormal(norm)) {
      for (double& y : row) y *= norm < 1 ? 0x1p600 : 0x1p-600;
      norm = EuclideanNorm(row);
    }
    for (double& y : row) y = y / norm + 0.0;
    if (score.extreme) NameColumns(row, score);
  }

  // Sets RowScore::columns from the row's angle.
  void NameColumns(std::span<const double> angle, RowScore& score) const {
    constexpr double kUnnamedShare = 0.1;
    const bool ranked = options_.margins == Margins::kRanks;
    const double high = ranked ? -1 / std::log(kHighQuantile) / score.norm : 0;
    const double largest = std::ranges::max(angle);
    std::vector<std::uint32_t> order;
    for (std::uint32_t j = 0; j < angle.size(); ++j) {
      if (angle[j] > high || angle[j] == largest) order.push_back(j);
    }
    std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t j) { return angle[j]; });
    const double enough = std::min(kUnnamedShare, std::pow(threshold_ / score.norm, 2));
    std::size_t count = 0;
    for (double rest = 1; count < std::min(order.size(), kMostNamedColumns); ++count) {
      const double entry = angle[order[count]];
      // Columns that tie are named together.
      if (rest < enough && entry < angle[order[count - 1]]) break;
      rest -= entry * entry;
    }
    score.columns.assign(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(count));
  }

  MarginOptions options_;
  double threshold_;
  CentroidSet centroids_;
  std::vector<double> norms_;        // Rising.
  TableView names_;                  // Without rows.
  std::vector<ColumnScale> scales_;  // For ranks.
  std::vector<double> lowest_;       // Standardized.
  double floor_ = 0;                 // No norm up to this is extreme.
};

Scorer::Scorer(const Standardized& data, const Matrix& centroids, double threshold,
               const Control& control)
    : reference_(std::make_shared<Reference>(data, centroids, threshold, control)) {}

std::size_t Scorer::PeakBytes(std::size_t rows, std::size_t columns, std::size_t k,
                              std::size_t threads) {
  constexpr std::size_t kPerColumn = 2048;  // Its name, and padding.
  return rows * (14 * columns + 8 + 12 * std::min(threads, columns)) + columns * kPerColumn +
         8 * k * PaddedWidth<double>(columns) + (std::size_t{1} << 16U);
}

std::size_t Scorer::BatchBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  return rows * (sizeof(RowScore) + 32 + 4 * std::min(columns, kMostNamedColumns)) + 4096 +
         16 * columns * threads +
         8 * (PaddedWidth<double>(columns) + 1) * std::min(rows, threads * kRowsScoredTogether);
}

std::size_t Scorer::BatchBytesAgainst(std::size_t rows, std::size_t columns, std::size_t k,
                                      std::size_t threads) {
  return BatchBytes(rows, columns, threads) + rows * (8 * k + 32) +
         8 * k * PaddedWidth<double>(columns);
}

std::size_t Scorer::bytes() const { return reference_->bytes(); }

std::size_t Scorer::columns() const { return reference_->columns(); }

std::vector<RowScore> Scorer::Score(std::span<const double> cells, std::size_t first_row,
                                    const Control& control) const {
  return reference_->Score(nullptr, cells, first_row, control);
}

std::vector<RowScore> Scorer::ScoreAgainst(const Matrix& centroids, std::span<const double> cells,
                                           std::size_t first_row, const Control& control) const {
  return reference_->Score(&centroids, cells, first_row, control);
}

}  // namespace cotail::core
