#include "core/analysis/replicate.h"

#include <algorithm>
#include <utility>

#include "core/analysis/nearest.h"
#include "core/message.h"

namespace cotail::core {
namespace {

Matrix AssignedAngles(const Standardized& data, const Clustering& clustering,
                      const Control& control) {
  const Extremes extremes = SelectExtremes(data, clustering.options.extreme, control);
  const std::vector<Assignment>& assignments = clustering.assignments;
  Matrix angles(assignments.size(), PaddedWidth<double>(data.columns()));
  RequireOption(extremes.rows.size() == assignments.size(), "the number of assignments",
                static_cast<double>(assignments.size()), "that of the table's extremes");
  for (std::size_t e = 0; e < extremes.rows.size(); ++e) {
    if (e % 256 == 0) control.ThrowIfCancelled();
    const std::size_t row = data.source_row(extremes.rows[e]);
    const auto at = std::ranges::lower_bound(assignments, row, {}, &Assignment::row);
    RequireOption(at != assignments.end() && at->row == row, "an extreme row",
                  static_cast<double>(row), "among the assignments");
    std::ranges::copy(extremes.angles.row(e), angles.row(at - assignments.begin()).begin());
  }
  return angles;
}

// The face of the cluster whose extremes are `rows` of `data`.
std::vector<std::uint32_t> ResampledFace(const Standardized& data,
                                         const std::vector<std::size_t>& rows,
                                         std::span<const double> centroid, const FaceRule& rule,
                                         const Control& control) {
  std::vector<double> participation;
  for (std::size_t j = 0; rule.kind == FaceRule::Kind::kShare && j < data.columns(); ++j) {
    control.ThrowIfCancelled();
    const auto above = std::ranges::count_if(
        rows, [&](std::size_t i) { return data.quantile(i, j) > kHighQuantile; });
    participation.push_back(static_cast<double>(above) / static_cast<double>(rows.size()));
  }
  const Face face = FindFace(centroid, rule, participation);
  std::vector<std::uint32_t> columns(face.columns.begin(), face.columns.end());
  std::ranges::sort(columns);
  return columns;
}

}  // namespace

SearchOptions ReplicateEffort(const SearchOptions& search) {
  SearchOptions effort = search;
  effort.restarts = std::max(std::min<std::size_t>(search.restarts, 10), search.restarts / 10);
  if (search.refine) effort.refine = (*search.refine + 9) / 10;
  return effort;
}

Replicator::Replicator(const Standardized& data, const Clustering& clustering,
                       std::size_t block_rows, const Control& control)
    : clustering_(clustering),
      control_(control.Silent()),
      resampler_(data, clustering.options, block_rows),
      centroids_(clustering.clusters.size(), data.columns()),
      angles_(AssignedAngles(data, clustering, control_)) {
  for (std::size_t c = 0; c < centroids_.rows(); ++c) {
    const std::vector<double>& centroid = clustering.clusters[c].centroid;
    RequireOption(centroid.size() == data.columns(), "the length of a centroid",
                  static_cast<double>(centroid.size()), "the number of columns");
    std::ranges::copy(centroid, centroids_.row(c).begin());
  }
}

// A descent from the fit's centroids alone would stay near them and flatter the
// fit. A short search alone would blame the data for its own misses. So both
// run, and the better score wins.
Fit Replicator::FitResample(const Matrix& angles, std::uint64_t seed) const {
  SearchOptions search = ReplicateEffort(clustering_.options.search);
  search.seed = seed;
  Fit fresh = Search(angles, search, control_);
  Fit followed = Descend(angles, centroids_, search.method, control_);
  const bool keep = search.select == Select::kCost ? followed.cost < fresh.cost
                                                   : followed.mean_cosine > fresh.mean_cosine;
  return std::move(keep ? followed : fresh);
}

// Entry (a, b) counts the extremes of the fit's cluster a that are nearest to centroid b.
Matrix Replicator::CountSharedExtremes(const Matrix& centroids) const {
  const CentroidSet set(centroids);
  Matrix shared(centroids.rows(), centroids.rows());
  Nearest<double> nearest;
  for (std::size_t first = 0; first < angles_.rows(); first += kTileRows) {
    control_.ThrowIfCancelled();
    const std::size_t count = std::min(kTileRows, angles_.rows() - first);
    set.Assign(angles_.row(first).data(), count, angles_.columns(), nearest);
    for (std::size_t t = 0; t < count; ++t) {
      ++shared(clustering_.assignments[first + t].cluster,
               static_cast<std::size_t>(nearest.first[t]));
    }
  }
  return shared;
}

Replicate Replicator::Run(std::size_t replicate) const {
  const std::size_t k = centroids_.rows();
  Random random(clustering_.options.search.seed, Stream::kBootstrap, replicate);
  const auto [data, extremes] = resampler_.Draw(random, control_);
  const Fit fit = FitResample(extremes.angles, random());
  std::vector<std::vector<std::size_t>> members(k);
  for (std::size_t e = 0; e < fit.labels.size(); ++e) {
    members[fit.labels[e]].push_back(extremes.rows[e]);
  }

  const Matrix shared = CountSharedExtremes(fit.centroids);
  std::vector<double> attracted(k);
  for (std::size_t n = 0; n < k * k; ++n) attracted[n % k] += shared.values()[n];
  Replicate result{.replicate = replicate};
  result.matches.reserve(k);
  for (std::size_t a = 0; a < k; ++a) {
    const auto size = static_cast<double>(clustering_.clusters[a].size);
    const auto jaccard = [&](std::size_t b) {
      return shared(a, b) / (size + attracted[b] - shared(a, b));
    };
    std::size_t best = 0;
    for (std::size_t b = 1; b < k; ++b) best = jaccard(b) > jaccard(best) ? b : best;
    result.matches.push_back(
        {jaccard(best),
         static_cast<double>(members[best].size()) / static_cast<double>(fit.labels.size()),
         ResampledFace(data, members[best], fit.centroids.row(best), clustering_.options.face,
                       control_)});
  }
  return result;
}

}  // namespace cotail::core
