#include <algorithm>
#include <cmath>
#include <span>

#include "core/parallel.h"
#include "core/regions/steps.h"

namespace cotail::core::zoning {
namespace {

// Runs of rows are dealt to the halves in turn: long enough to keep an event in one half, and
// short enough to give both halves a part of each era.
constexpr std::size_t kRuns = 10;
// The search for k ends after this many that do not beat the best.
constexpr std::size_t kPatience = 6;
// Scores need good regions, not the very best.
constexpr double kHalfEffort = 4;

using Labels = std::span<const std::uint32_t>;

// Each correlation as a share of its two columns' greatest, so that a loose region counts as
// much as a tight one.
Eigen::MatrixXf Closeness(const Eigen::MatrixXf& correlations) {
  constexpr float kLeastGreatest = 1e-3F;
  const Eigen::VectorXf scale = correlations.diagonal().array().max(kLeastGreatest).rsqrt();
  return scale.asDiagonal() * correlations.cwiseMax(0) * scale.asDiagonal();
}

// Over pairs, the correlation between sharing a region and closeness.
double Foretold(Labels labels, const Eigen::MatrixXf& closeness) {
  double sum = 0;
  double squares = 0;
  double inside = 0;
  double sum_inside = 0;
  for (Eigen::Index j = 1; j < closeness.cols(); ++j) {
    sum += closeness.col(j).head(j).sum();
    squares += closeness.col(j).head(j).squaredNorm();
    for (Eigen::Index i = 0; i < j; ++i) {
      const auto shares = static_cast<float>(labels[i] == labels[j]);
      inside += shares;
      sum_inside += shares * closeness(i, j);
    }
  }
  const double pairs = static_cast<double>(labels.size() * (labels.size() - 1)) / 2;
  const double spreads = (squares - sum * sum / pairs) * (inside - inside * inside / pairs);
  return spreads > 0 ? (sum_inside - inside * sum / pairs) / std::sqrt(spreads) : 0;
}

// Under one factor, the mean correlation between two sets is the geometric mean of those within
// them. This tells whether that of two regions falls short of it, as a share of what is possible.
bool ShowsBorder(Labels labels, const Eigen::MatrixXf& correlations, std::size_t rows) {
  // No real factor is linear enough to meet that rule more closely.
  constexpr double kLeastShortfall = 0.05;
  constexpr double kErrors = 3;
  const Eigen::Index k = std::ranges::max(labels) + 1;
  Eigen::ArrayXXd means = Eigen::ArrayXXd::Zero(k, k);
  Eigen::ArrayXXd pairs = means;
  for (Eigen::Index j = 0; j < correlations.cols(); ++j) {
    for (Eigen::Index i = 0; i < correlations.rows(); ++i) {
      if (i == j) continue;
      means(labels[i], labels[j]) += correlations(i, j);
      ++pairs(labels[i], labels[j]);
    }
  }
  means /= pairs.max(1);
  for (Eigen::Index a = 0; a < k; ++a) {
    for (Eigen::Index b = 0; b < a; ++b) {
      if (means(a, a) <= 0 || means(b, b) <= 0) continue;
      const double shortfall = std::sqrt(means(a, a) * means(b, b)) - means(a, b);
      const double error =
          1 / std::sqrt(static_cast<double>(rows) * std::min(pairs(a, a), pairs(b, b)));
      if (shortfall > (1 - means(a, b)) * std::max(kLeastShortfall, kErrors * error)) return true;
    }
  }
  return false;
}

}  // namespace

Halves::Halves(const TailList& columns, std::size_t rows, std::uint64_t seed,
               const Control& control)
    : seed_(seed), control_(control) {
  ForEachIndex(halves_.size(), control, [&](std::size_t h) {
    std::vector<std::uint32_t> own;
    for (std::uint32_t i = 0; i < rows; ++i) {
      if (i * kRuns / rows % 2 == h) own.push_back(i);
    }
    std::vector<TailScores> tails(columns.size());
    TailList list;
    for (std::size_t j = 0; j < columns.size(); ++j) {
      control.ThrowIfCancelled();
      list.push_back(&(tails[j] = SelectRows(*columns[j], own, control.scratch)));
    }
    halves_[h].rows = own.size();
    halves_[h].anchors.emplace(list, own.size(), control.Silent());
  });
}

void Halves::Divide(std::size_t k) {
  if (halves_[0].labels.contains(k)) return;
  ForEachIndex(halves_.size(), control_, [&](std::size_t h) {
    halves_[h].labels[k] =
        halves_[h].anchors->Divide(k, kHalfEffort, seed_, control_.Silent()).labels;
  });
}

std::vector<RegionCount> Halves::TryCounts() {
  const std::array closeness = {Closeness(halves_[0].anchors->correlations()),
                                Closeness(halves_[1].anchors->correlations())};
  const std::size_t most = std::min<std::size_t>(kMostTried, closeness[0].cols() / 2);
  std::vector<RegionCount> tried;
  RegionCount best{.k = 1};
  for (std::size_t k = 2; k <= std::min(most, best.k + kPatience); ++k) {
    control_.Report("regions", k - 2, most);
    Divide(k);
    const double sum =
        Foretold(halves_[0].labels[k], closeness[1]) + Foretold(halves_[1].labels[k], closeness[0]);
    if (tried.emplace_back(RegionCount{k, sum / 2}).score > best.score) best = tried.back();
  }
  return tried;
}

bool Halves::HasBorder(std::size_t k) {
  Divide(k);
  const auto is_borne_out = [&](Half& found, const Half& other) {
    return ShowsBorder(found.labels[k], other.anchors->correlations(), other.rows);
  };
  return is_borne_out(halves_[0], halves_[1]) && is_borne_out(halves_[1], halves_[0]);
}

std::vector<double> Halves::Stabilities(const Fit& whole) {
  const std::size_t k = whole.centroids.rows();
  Divide(k);
  std::vector<double> stabilities(k);
  for (Half& half : halves_) {
    Eigen::ArrayXXd both = Eigen::ArrayXXd::Zero(k, k);
    const Labels labels = half.labels[k];
    for (std::size_t j = 0; j < labels.size(); ++j) ++both(labels[j], whole.labels[j]);
    const Eigen::ArrayXd sizes = both.rowwise().sum();
    for (std::size_t r = 0; r < k; ++r) {
      const auto shared = both.col(static_cast<Eigen::Index>(r));
      stabilities[r] += (shared / (sizes + shared.sum() - shared)).maxCoeff() / 2;
    }
  }
  return stabilities;
}

}  // namespace cotail::core::zoning
