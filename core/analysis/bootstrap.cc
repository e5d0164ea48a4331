#include "cotail/core/bootstrap.h"

#include <tbb/blocked_range.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/analysis/nearest.h"
#include "core/analysis/resample.h"
#include "core/engine/finish.h"
#include "core/message.h"
#include "core/parallel.h"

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

// Runs one replicate at a time, from any number of threads.
class Replicator {
 public:
  // `data` and `clustering` must outlive this object.
  Replicator(const Standardized& data, const Clustering& clustering, std::size_t block_rows,
             const Control& control);

  Replicate Run(std::size_t replicate) const;

 private:
  Fit FitResample(const Matrix& angles, std::uint64_t seed) const;
  Matrix CountSharedExtremes(const Matrix& centroids) const;

  const Clustering& clustering_;
  Control control_;
  Resampler resampler_;
  Matrix centroids_;
  // The angle of each of the clustering's assignments, padded for CentroidSet.
  Matrix angles_;
};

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
  const bool keep = ScoreOf(followed, search.select) > ScoreOf(fresh, search.select);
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

// Fills the places of `replicates` that `wanted` lists, counting from replicate `first`.
void RunSomeReplicates(const Standardized& data, const Clustering& clustering,
                       const BootstrapOptions& options, std::size_t first,
                       const std::vector<std::size_t>& wanted, const Control& control,
                       std::vector<Replicate>& replicates) {
  control.Report("bootstrap", 0, wanted.size());
  const Replicator replicator(data, clustering, options.block_rows, control);
  std::atomic<std::size_t> done = 0;
  const auto run = [&](const tbb::blocked_range<std::size_t>& range) {
    for (std::size_t n = range.begin(); n < range.end(); ++n) {
      // A thread that waits inside one replicate must not start another.
      tbb::this_task_arena::isolate(
          [&] { replicates[wanted[n]] = replicator.Run(first + wanted[n]); });
      control.Report("bootstrap", ++done, wanted.size());
    }
  };
  const std::size_t grain =
      AreReplicatesConcurrent(data.rows(), data.columns()) ? 1 : wanted.size() + 1;
  ParallelFor(tbb::blocked_range<std::size_t>(0, wanted.size(), grain), run,
              tbb::simple_partitioner());
}

void CheckKnownReplicate(const Replicate& known, std::size_t replicates, std::size_t k,
                         std::size_t columns) {
  RequireOption(known.replicate < replicates, "a known replicate",
                static_cast<double>(known.replicate), "below the number of replicates");
  RequireOption(known.matches.size() == k, "the number of a known replicate's matches",
                static_cast<double>(known.matches.size()), "k");
  for (const auto& [jaccard, share, face] : known.matches) {
    RequireOption(jaccard >= 0 && jaccard <= 1, "a known Jaccard index", jaccard, "from 0 to 1");
    RequireOption(share >= 0 && share <= 1, "a known share", share, "from 0 to 1");
    for (std::size_t n = 0; n < face.size(); ++n) {
      RequireOption(face[n] < columns && (n == 0 || face[n] > face[n - 1]),
                    "a column of a known face", face[n],
                    "below the number of columns and above the one before it");
    }
  }
}

// Of values that rise. Value r of n stands at r / (n + 1), which widens the
// interval of a few replicates as it should.
double Percentile(const std::vector<double>& values, double level) {
  const auto n = static_cast<double>(values.size());
  const double place = std::clamp(level * (n + 1), 1.0, n) - 1;
  return std::lerp(values[static_cast<std::size_t>(place)],
                   values[static_cast<std::size_t>(std::ceil(place))], place - std::floor(place));
}

Confidence Summarize(const std::vector<Replicate>& replicates, std::size_t c, std::size_t columns) {
  Confidence confidence{.face_frequency = std::vector<double>(columns)};
  std::vector<double> shares;
  shares.reserve(replicates.size());
  for (const Replicate& replicate : replicates) {
    const ReplicateMatch& match = replicate.matches[c];
    for (const std::uint32_t j : match.face) ++confidence.face_frequency[j];
    confidence.stability += match.jaccard;
    shares.push_back(match.share);
  }
  const auto count = static_cast<double>(replicates.size());
  for (double& frequency : confidence.face_frequency) frequency /= count;
  confidence.stability /= count;
  std::ranges::sort(shares);
  confidence.share_low = Percentile(shares, 0.025);
  confidence.share_high = Percentile(shares, 0.975);
  return confidence;
}

}  // namespace

SearchOptions ReplicateEffort(const SearchOptions& search) {
  SearchOptions effort = search;
  effort.restarts = std::max(std::min<std::size_t>(search.restarts, 10), search.restarts / 10);
  if (search.refine) effort.refine = (*search.refine + 9) / 10;
  return effort;
}

void Validate(const BootstrapOptions& options) {
  RequireOption(options.replicates >= 1, "replicates", 0, "at least 1");
  RequireOption(options.block_rows >= 1, "block_rows", 0, "at least 1");
}

std::vector<Confidence> Bootstrap(const Standardized& data, const Clustering& clustering,
                                  const BootstrapOptions& options, const Control& control,
                                  std::span<const Replicate> known) {
  Validate(options);
  const std::size_t k = clustering.clusters.size();
  std::vector<Replicate> replicates(options.replicates);
  for (const Replicate& replicate : known) {
    CheckKnownReplicate(replicate, options.replicates, k, data.columns());
    replicates[replicate.replicate] = replicate;
  }
  std::vector<std::size_t> wanted;
  for (std::size_t r = 0; r < replicates.size(); ++r) {
    if (replicates[r].matches.empty()) wanted.push_back(r);
  }
  RunSomeReplicates(data, clustering, options, 0, wanted, control, replicates);

  std::vector<Confidence> confidences(k);
  for (std::size_t c = 0; c < k; ++c) {
    control.ThrowIfCancelled();
    confidences[c] = Summarize(replicates, c, data.columns());
  }
  return confidences;
}

std::vector<Replicate> RunReplicates(const Standardized& data, const Clustering& clustering,
                                     const BootstrapOptions& options, std::size_t begin,
                                     std::size_t end, const Control& control) {
  Validate(options);
  RequireOption(begin <= end && end <= options.replicates, "the end of the range of replicates",
                static_cast<double>(end), "between its beginning and the number of replicates");
  std::vector<Replicate> replicates(end - begin);
  std::vector<std::size_t> all(replicates.size());
  std::iota(all.begin(), all.end(), 0);
  RunSomeReplicates(data, clustering, options, begin, all, control, replicates);
  return replicates;
}

std::size_t BootstrapPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                               const SearchOptions& search, const BootstrapOptions& options,
                               std::size_t threads) {
  const std::size_t k = std::min(search.k, extremes);
  const std::size_t angles = 8 * extremes * (columns + 8);
  const std::size_t at_once =
      AreReplicatesConcurrent(rows, columns) ? std::min(threads, options.replicates) : 1;
  const std::size_t replicate =
      24 * rows + Standardized::PeakBytes(rows, columns, threads) + angles + 8 * k * k +
      ClusterPeakBytes(rows, extremes, columns, ReplicateEffort(search), threads);
  return 20 * rows + angles + 16 * k * columns + at_once * replicate +
         options.replicates * (64 + k * (64 + 4 * columns));
}

}  // namespace cotail::core
