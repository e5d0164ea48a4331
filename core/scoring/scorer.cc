#include "cotail/core/scorer.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/analysis/nearest.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/drift.h"
#include "core/prepare/seasons.h"
#include "core/prepare/window.h"
#include "core/rows.h"
#include "core/scoring/ladder.h"
#include "core/scoring/learn.h"
#include "core/scoring/new_rows.h"
#include "core/tails/episodes.h"
#include "cotail/core/fit.h"

namespace cotail::core {
namespace {

constexpr std::size_t kRowsScoredTogether = 256;

// The rows of a window are standardized again for each piece that it reaches into.
std::size_t RowsInPiece(std::size_t window_rows) {
  return std::max(kRowsScoredTogether, 4 * window_rows);
}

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

void RequireCount(const char* what, std::size_t count, std::size_t wanted) {
  RequireOption(count == wanted, what, static_cast<double>(count), std::to_string(wanted));
}

void RequirePositive(const char* what, double value) {
  RequireOption(value > 0 && std::isfinite(value), what, value, "positive and finite");
}

PortableFit CheckedFit(PortableFit fit) {
  const PrepareOptions& options = fit.options;
  const std::size_t d = fit.columns.size();
  Validate(options);
  RequireOption(d >= 2, "the number of columns", static_cast<double>(d), "at least 2");
  if (!fit.names.empty()) RequireCount("the number of names", fit.names.size(), d);
  if (options.changes != Changes::kNone || options.has_window()) {
    const std::size_t rows = std::max<std::size_t>(fit.end.last_rows.size() / d, 1);
    RequireCount("the length of the last rows", fit.end.last_rows.size(), rows * d);
  }
  RequireOption(fit.end.window_rows <= (options.has_window() ? kMostRows : 0),
                "the length of a window", static_cast<double>(fit.end.window_rows),
                "one that its options can have");
  RequireCount("the number of drifts", fit.drifts.size(), options.detrend ? d : 0);
  for (const Drift& drift : fit.drifts) {
    RequireOption(IsWellFormed(drift), "the number of a drift's knots",
                  static_cast<double>(drift.knots.size()), "that of its finite levels, in order");
  }
  RequireOption(fit.end.calendar <= Calendar::k360Day, "the calendar",
                static_cast<int>(fit.end.calendar), "a known one");
  if (!fit.findings.of_groups()) RequirePositive("threshold", fit.findings.threshold);
  for (const GroupMembers& group : fit.findings.groups) Validate(group, d);
  const bool given = options.margin.margins == Margins::kGiven;
  const std::size_t parts = given ? 0 : Seasons(options).parts();
  for (const ColumnScale& column : fit.columns) {
    RequireCount("the number of a column's parts", column.parts.size(), parts);
    RequireOption(column.present >= 1 && column.present <= kMostRows, "the length of a column",
                  static_cast<double>(column.present), "one that a table can have");
    RequireOption(column.lowest >= 0 && std::isfinite(column.lowest), "a lowest value",
                  column.lowest, "finite and not negative");
    RequirePositive("a column's unit", column.half_unit);
    RequirePositive("a column's low unit", column.low_half_unit);
    if (!given) RequirePositive("a column's threshold", column.episode_threshold);
    for (const Ladder& ladder : column.parts) Validate(ladder, column.present);
  }
  Validate(fit.magnitudes, kMostRows);
  RequireOption(fit.magnitudes.cells() >= 1, "the number of rows", 0, "at least 1");
  RequireOption(fit.magnitudes.values[0] >= 0, "a magnitude", fit.magnitudes.values[0],
                "0 or more");
  return fit;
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

// The scores are for the rows of `angles` from `first` on.
void AssignClusters(const CentroidSet& centroids, const Matrix& angles, std::size_t first,
                    std::span<RowScore> scores, const Control& control) {
  Nearest<double> nearest;
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const std::size_t t = i % kTileRows;
    if (t == 0) {
      control.ThrowIfCancelled();
      centroids.Assign(angles.row(first + i).data(), std::min(kTileRows, scores.size() - i),
                       angles.columns(), nearest);
    }
    if (scores[i].norm == 0) continue;
    scores[i].cluster = static_cast<std::size_t>(nearest.first[t]);
    scores[i].cosine = nearest.first_dot[t];
    scores[i].angle = std::acos(scores[i].cosine) / (std::numbers::pi / 2);
  }
}

bool IsDropped(const PlacedRow& row, Missing missing) {
  return row.before == nullptr || (row.has_gap && missing != Missing::kNotExtreme);
}

// Some new rows on the standard scale.
struct StandardRows {
  // As the fit ranked its own. A missing cell has its column's lowest, and padding follows.
  Matrix in_column;
  // Each on the scale of its own part of the season. A missing cell has NaN.
  Matrix in_part;
  // For each cell, row after row.
  std::vector<bool> is_low;
};

}  // namespace

void Validate(const GroupMembers& group, std::size_t columns) {
  const auto size = static_cast<double>(group.columns.size());
  RequireOption(size >= 2, "the number of a group's columns", size, "at least 2");
  RequireOption(group.strengths.size() == group.columns.size(), "the number of a group's strengths",
                static_cast<double>(group.strengths.size()), "the number of its columns");
  std::vector<bool> seen(columns);
  for (const std::size_t j : group.columns) {
    RequireOption(j < columns && !seen[j], "a group's column", static_cast<double>(j),
                  "below the number of columns, and in the group once");
    seen[j] = true;
  }
  for (const double strength : group.strengths) {
    RequireOption(strength > 0 && strength <= 1, "a strength", strength, "above 0 and at most 1");
  }
}

class FitScorer::Reference {
 public:
  explicit Reference(PortableFit fit) : fit_(CheckedFit(std::move(fit))), placer_(fit_) {
    if (fit_.findings.of_groups()) return;
    centroids_.emplace(CheckedCentroids(fit_.findings.centroids, columns()));
    std::vector<double> lowest;
    lowest.reserve(columns());
    for (const ColumnScale& column : fit_.columns) lowest.push_back(column.lowest);
    if (is_ranked()) floor_ = EuclideanNorm(lowest);
  }

  const PortableFit& fit() const { return fit_; }
  // The placer holds the names again.
  std::size_t bytes() const {
    return fit_.bytes() + 128 * columns() + (centroids_ ? centroids_->bytes() : 0);
  }

  std::vector<RowScore> Score(const NewRows& rows, const ScoreOptions& options,
                              const Control& control) const {
    std::optional<CentroidSet> others;
    if (options.centroids != nullptr) {
      RequireOption(centroids_.has_value(), "the number of centroids",
                    static_cast<double>(options.centroids->rows()), "0 for a fit of groups");
      others.emplace(CheckedCentroids(*options.centroids, columns()));
    }
    const Missing missing = options.missing.value_or(fit_.options.margin.missing);
    const std::vector<PlacedRow> placed = placer_.Place(rows, missing, control);
    std::vector<RowScore> all(rows.cells.size() / columns());
    const std::size_t piece = RowsInPiece(fit_.end.window_rows);
    ParallelFor(std::size_t{0}, all.size(), piece, [&](std::size_t first) {
      const std::size_t count = std::min(piece, all.size() - first);
      const std::span<RowScore> scores = std::span(all).subspan(first, count);
      const std::size_t at = placed.size() - all.size() + first;
      const std::size_t earlier = std::min(at, fit_.end.window_rows);
      const auto reached = std::span(placed).subspan(at - earlier, earlier + count);
      StandardRows standard = Standardize(reached, control);
      if (fit_.options.has_window()) TakeWindows(reached, missing, standard);
      GroupInRow scratch;
      for (std::size_t i = 0; i < count; ++i) {
        scores[i] = Measure(standard, earlier + i, scratch);
        if (const PlacedRow& row = placed[at + i]; IsDropped(row, missing)) {
          scores[i] = {.dropped = true,
                       .lacks_previous = row.before == nullptr,
                       .would_be_extreme = scores[i].extreme};
        }
      }
      if (!centroids_) return;
      AssignClusters(others ? *others : *centroids_, standard.in_column, earlier, scores, control);
      for (std::size_t i = 0; others && i < count; ++i) {
        if (i % kTileRows == 0) control.ThrowIfCancelled();
        if (scores[i].cluster) {
          SetCosines(standard.in_column.row(earlier + i).data(), *options.centroids, scores[i]);
        }
      }
    });
    return all;
  }

 private:
  std::size_t columns() const { return fit_.columns.size(); }
  bool is_ranked() const { return fit_.options.margin.margins == Margins::kRanks; }

  StandardRows Standardize(std::span<const PlacedRow> rows, const Control& control) const {
    StandardRows standard{Matrix(rows.size(), PaddedWidth<double>(columns())),
                          Matrix(rows.size(), columns()),
                          std::vector<bool>(rows.size() * columns())};
    std::vector<std::size_t> order(rows.size());
    std::iota(order.begin(), order.end(), 0);
    const auto part_of = [&](std::size_t i) { return rows[i].part; };
    std::ranges::sort(order, {}, part_of);
    for (auto first = order.begin(); first != order.end();) {
      const auto most = first + std::min<std::ptrdiff_t>(order.end() - first, kRowsScoredTogether);
      const auto end = std::ranges::upper_bound(first, most, part_of(*first), {}, part_of);
      for (std::size_t j = 0; j < columns(); ++j) {
        if (j % 256 == 0) control.ThrowIfCancelled();
        StandardizeColumn(rows, {first, end}, j, standard);
      }
      first = end;
    }
    return standard;
  }

  // Each cell takes the most extreme in its window, to which dropped rows add nothing.
  void TakeWindows(std::span<const PlacedRow> rows, Missing missing, StandardRows& standard) const {
    std::vector<double> positions;
    positions.reserve(rows.size());
    for (const PlacedRow& row : rows) {
      positions.push_back(fit_.options.within_seconds > 0 ? row.time : row.count);
    }
    const Windows windows(positions, fit_.options, fit_.end.window_rows);
    const std::vector<bool> was_low = standard.is_low;
    std::vector<double> own(rows.size());
    for (std::size_t j = 0; j < columns(); ++j) {
      // Between parts of a season the two scales can disagree, so each takes its own highest.
      for (Matrix* scale : {&standard.in_column, &standard.in_part}) {
        const auto value_of = [&](std::size_t i) {
          own[i] = std::isnan(standard.in_part(i, j)) ? NAN : (*scale)(i, j);
          return IsDropped(rows[i], missing) ? NAN : own[i];
        };
        windows.Slide(value_of, [&](std::size_t i, std::size_t k) {
          if (!(own[k] > own[i])) return;
          (*scale)(i, j) = own[k];
          if (scale == &standard.in_part)
            standard.is_low[i * columns() + j] = was_low[k * columns() + j];
        });
      }
    }
  }

  // For the `chosen` rows, which are of one part of the season.
  void StandardizeColumn(std::span<const PlacedRow> rows, std::span<const std::size_t> chosen,
                         std::size_t j, StandardRows& standard) const {
    const ColumnScale& column = fit_.columns[j];
    const Tail tail = placer_.tail(j);
    const Ladder* ladder = is_ranked() ? &column.parts[rows[chosen[0]].part] : nullptr;
    std::array<double, kRowsScoredTogether> values;
    std::array<std::uint32_t, kRowsScoredTogether> places;
    for (std::size_t n = 0; n < chosen.size(); ++n) {
      const double value = placer_.Value(rows[chosen[n]], j);
      values[n] = Orient(value, tail);
      if (tail == Tail::kLower || (tail == Tail::kBoth && value < 0)) {
        standard.is_low[chosen[n] * columns() + j] = true;
      }
    }
    if (ladder != nullptr) FindPlaces(*ladder, {values.data(), chosen.size()}, places.data());
    for (std::size_t n = 0; n < chosen.size(); ++n) {
      double& in_column = standard.in_column(chosen[n], j);
      double& in_part = standard.in_part(chosen[n], j);
      // With nothing to compare it with, a value is as good as missing.
      if (std::isnan(values[n]) || (ladder != nullptr && ladder->values.empty())) {
        in_column = column.lowest;
        in_part = NAN;
      } else if (ladder == nullptr) {
        in_column = in_part = values[n];
      } else {
        const Standing at = Stand(column, *ladder, places[n], values[n], tail);
        in_column = at.Frechet(at.in_column);
        in_part = at.in_part == at.in_column ? in_column : at.Frechet(at.in_part);
        if (tail == Tail::kEither) standard.is_low[chosen[n] * columns() + j] = at.is_below_median;
      }
    }
  }

  // All but the cluster of row `i`, which it uses up. A clustering's is left as its angle.
  RowScore Measure(StandardRows& standard, std::size_t i, GroupInRow& scratch) const {
    const std::span<double> in_column = standard.in_column.row(i).first(columns());
    const std::span<double> in_part = standard.in_part.row(i);
    RowScore score;
    double magnitude = 0;
    if (fit_.findings.groups.empty()) {
      for (std::size_t j = 0; j < columns(); ++j) {
        if (std::isnan(in_part[j])) in_part[j] = in_column[j];
      }
      magnitude = std::min(EuclideanNorm(in_part), std::numeric_limits<double>::max());
    } else {
      const auto value_of = [&](std::size_t j) { return in_part[j]; };
      magnitude = LargestGroup(fit_.findings.groups, value_of, scratch);
      FindGroups(in_column, in_part, scratch, score);
    }
    score.exceedance_probability = Exceedance(fit_.magnitudes, magnitude, fit_.end.window_rows);
    if (centroids_) TakeAngle(in_column, score);
    for (const std::size_t j : score.columns) {
      score.is_low.push_back(standard.is_low[i * columns() + j]);
    }
    return score;
  }

  // Sets what follows from the norm of `row`, and turns it into its angle as
  // SelectExtremes does.
  void TakeAngle(std::span<double> row, RowScore& score) const {
    double norm = EuclideanNorm(row);
    score.norm = std::min(norm, std::numeric_limits<double>::max());
    score.extreme = norm >= fit_.findings.threshold && norm > floor_;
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
    const double high = is_ranked() ? -1 / std::log(kHighQuantile) / score.norm : 0;
    const double largest = std::ranges::max(angle);
    std::vector<std::uint32_t> order;
    for (std::uint32_t j = 0; j < angle.size(); ++j) {
      if (angle[j] > high || angle[j] == largest) order.push_back(j);
    }
    std::ranges::stable_sort(order, std::greater(), [&](std::uint32_t j) { return angle[j]; });
    const double enough =
        std::min(kUnnamedShare, std::pow(fit_.findings.threshold / score.norm, 2));
    std::size_t count = 0;
    for (double rest = 1; count < std::min(order.size(), kMostNamedColumns); ++count) {
      const double entry = angle[order[count]];
      // Columns that tie are named together.
      if (count > 0 && rest < enough && entry < angle[order[count - 1]]) break;
      rest -= entry * entry;
    }
    score.columns.assign(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(count));
  }

  void FindGroups(std::span<const double> row, std::span<const double> gaps, GroupInRow& scratch,
                  RowScore& score) const {
    const auto threshold = [&](std::size_t j) { return fit_.columns[j].episode_threshold; };
    for (std::size_t g = 0; g < fit_.findings.groups.size(); ++g) {
      const auto& [members, strengths] = fit_.findings.groups[g];
      scratch.Clear();
      for (std::size_t n = 0; n < members.size(); ++n) {
        const std::size_t j = members[n];
        if (!std::isnan(gaps[j])) scratch.Add(strengths[n], row[j], threshold(j));
      }
      const double size = scratch.Size();
      if (size == 0) continue;
      std::vector<std::uint32_t> above;
      for (const std::size_t j : members) {
        if (!std::isnan(gaps[j]) && row[j] >= threshold(j)) above.push_back(j);
      }
      std::ranges::stable_sort(above, std::greater(), [&](std::size_t j) { return row[j]; });
      above.resize(std::min(above.size(), kMostNamedColumns));
      score.groups.push_back({g, size, {above.begin(), above.end()}});
    }
    std::ranges::stable_sort(score.groups, std::greater(), &ExtremeGroup::size);
    score.extreme = !score.groups.empty();
    for (const ExtremeGroup& group : score.groups) {
      for (const std::uint32_t j : group.columns) {
        if (score.columns.size() < kMostNamedColumns && std::ranges::count(score.columns, j) == 0) {
          score.columns.push_back(j);
        }
      }
    }
  }

  PortableFit fit_;
  RowPlacer placer_;
  std::optional<CentroidSet> centroids_;  // Unset for groups.
  double floor_ = 0;                      // No norm up to this is extreme.
};

FitScorer::FitScorer(PortableFit fit) : reference_(std::make_shared<Reference>(std::move(fit))) {}

const PortableFit& FitScorer::fit() const { return reference_->fit(); }

std::size_t FitScorer::bytes() const { return reference_->bytes(); }

std::size_t FitScorer::BatchBytes(std::size_t rows, std::size_t columns, std::size_t groups,
                                  std::size_t centroids, std::size_t threads,
                                  std::size_t window_rows) {
  const std::size_t names = 32 + 4 * std::min(columns, kMostNamedColumns);
  const std::size_t width = PaddedWidth<double>(columns);
  return rows * (sizeof(RowScore) + sizeof(PlacedRow) + 64 + 2 * names + 8 * centroids +
                 groups * (2 * sizeof(ExtremeGroup) + names)) +
         8 * centroids * width + 64 * columns * threads + 4096 +
         (17 * width + 8 + (window_rows > 0 ? 96 : 0)) *
             std::min(rows + window_rows * threads,
                      threads * (RowsInPiece(window_rows) + window_rows));
}

std::vector<RowScore> FitScorer::Score(const NewRows& rows, const ScoreOptions& options,
                                       const Control& control) const {
  return reference_->Score(rows, options, control);
}

}  // namespace cotail::core
