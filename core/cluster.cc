#include "cotail/core/cluster.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "core/clustering.h"
#include "core/engine/descent.h"
#include "core/engine/eigenvector.h"
#include "core/engine/finish.h"
#include "core/engine/light_search.h"
#include "core/message.h"
#include "core/parallel.h"
#include "cotail/core/scratch_bytes.h"

namespace cotail::core {
namespace {

// Largest first, then by earliest row. Renumbering can move tied angles, always
// to a cluster at least as large, so this ends.
void OrderClusters(const ExactAngles& angles, const Extremes& extremes, Method method,
                   const Control& control, Fit& fit) {
  const std::size_t k = fit.centroids.rows();
  while (true) {
    std::vector<std::pair<std::ptrdiff_t, std::size_t>> keys(
        k, {0, std::numeric_limits<std::size_t>::max()});
    for (std::size_t e = 0; e < fit.labels.size(); ++e) {
      auto& [minus_size, earliest] = keys[fit.labels[e]];
      --minus_size;
      earliest = std::min(earliest, extremes.rows[e]);
    }
    if (std::ranges::is_sorted(keys)) return;
    std::vector<std::size_t> order(k);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t c) { return keys[c]; });
    Renumber(angles, order, method, control, fit);
  }
}

// `rows` are the extremes, in the order of their assignments.
void AddParticipation(const Standardized& data, const std::vector<std::size_t>& rows,
                      const Control& control, Clustering& result) {
  ForEachIndex(data.columns(), control, [&](std::size_t j) {
    std::vector<std::size_t> above(result.clusters.size());
    for (std::size_t e = 0; e < rows.size(); ++e) {
      above[result.assignments[e].cluster] += data.quantile(rows[e], j) > kHighQuantile ? 1 : 0;
    }
    for (std::size_t c = 0; c < above.size(); ++c) {
      Cluster& cluster = result.clusters[c];
      cluster.participation[j] = static_cast<double>(above[c]) / static_cast<double>(cluster.size);
    }
  });
}

std::vector<Cluster> DescribeClusters(const ExactAngles& angles, const Fit& fit, Method method,
                                      const Control& control) {
  const auto members = Members(fit.labels, fit.centroids.rows());
  std::vector<Cluster> clusters(members.size());
  ParallelFor(std::size_t{0}, clusters.size(), [&](std::size_t c) {
    Cluster& cluster = clusters[c];
    cluster.size = members[c].size();
    cluster.centroid.assign(fit.centroids.row(c).begin(), fit.centroids.row(c).end());
    cluster.participation.resize(angles.columns());
    const auto [first, second] = FindLeadingEigenvalues(
        angles, members[c],
        method == Method::kKpc ? cluster.centroid
                               : PrincipalDirection(angles, members[c], cluster.centroid, control),
        control);
    cluster.first_eigenvalue = first / static_cast<double>(angles.size());
    cluster.second_eigenvalue = second / static_cast<double>(angles.size());
  });
  return clusters;
}

bool AreEigenvaluesSeparated(const std::vector<Cluster>& clusters) {
  double smallest_first = 1;
  double largest_second = 0;
  for (const Cluster& cluster : clusters) {
    smallest_first = std::min(smallest_first, cluster.first_eigenvalue);
    largest_second = std::max(largest_second, cluster.second_eigenvalue);
  }
  // Equal eigenvalues are not separated, however they were rounded.
  return smallest_first > largest_second * (1 + 1e-8);
}

void AddClusterWarnings(Clustering& result) {
  constexpr std::size_t kFewPerCluster = 10;
  const std::size_t extremes = result.assignments.size();
  const std::size_t k = result.clusters.size();
  for (const Check& check : result.checks) result.warnings.push_back(check.message);
  if (extremes < kFewPerCluster * k) {
    result.warnings.push_back("Only " + PlainCount(extremes, "extreme") + " for " +
                              PlainCount(k, "cluster") +
                              ": with fewer than ten a cluster the faces are unreliable. Use more "
                              "rows, a larger `fraction` or a smaller `k`.");
  } else if (result.clusters.back().size < kFewPerCluster) {
    result.warnings.push_back("The smallest cluster has only " +
                              PlainCount(result.clusters.back().size, "extreme") +
                              ": with fewer than ten, its face is unreliable.");
  }
}

}  // namespace

void Validate(const ClusterOptions& options) {
  Validate(options.extreme);
  Validate(options.search);
  Validate(options.face);
}

Clustering ClusterExtremes(const Standardized& data, const ClusterOptions& options,
                           const Control& control, std::span<const RestartOutcome> known) {
  Validate(options);
  const Extremes extremes = SelectExtremes(data, options.extreme, control);
  return DescribeFit(data, extremes, options,
                     Search(extremes.angles, options.search, control, known), control);
}

Clustering DescribeFit(const Standardized& data, const Extremes& extremes,
                       const ClusterOptions& options, Fit fit, const Control& control) {
  Clustering result{.options = options,
                    .threshold = extremes.threshold,
                    .warnings = data.warnings(),
                    .checks = extremes.checks};
  SearchOptions& search = result.options.search;
  if (!search.refine) search.refine = DefaultRefine(extremes.rows.size(), data.columns(), search.k);

  control.Report("faces", 0, 1);
  const ExactAngles angles(extremes.angles, SimdExactKernel());
  OrderClusters(angles, extremes, search.method, control, fit);
  result.cost = fit.cost;
  result.mean_cosine = fit.mean_cosine;
  result.descents = fit.descents;
  result.descents_at_best = fit.descents_at_best;
  result.iterations = fit.iterations;
  result.clusters = DescribeClusters(angles, fit, search.method, control);
  result.eigenvalues_separated = AreEigenvaluesSeparated(result.clusters);

  std::vector<std::pair<std::size_t, std::size_t>> by_row(extremes.rows.size());
  for (std::size_t e = 0; e < by_row.size(); ++e)
    by_row[e] = {data.source_row(extremes.rows[e]), e};
  std::ranges::sort(by_row);
  std::vector<std::size_t> rows;
  rows.reserve(by_row.size());
  result.assignments.reserve(by_row.size());
  for (const auto& [row, e] : by_row) {
    const std::size_t i = rows.emplace_back(extremes.rows[e]);
    result.assignments.push_back({row, fit.labels[e], fit.cosines[e], data.norms()[i]});
  }
  AddParticipation(data, rows, control, result);
  for (Cluster& cluster : result.clusters) {
    cluster.face = FindFace(cluster.centroid, options.face, cluster.participation);
  }
  AddClusterWarnings(result);
  return result;
}

std::size_t ClusterPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                             const SearchOptions& options, std::size_t threads) {
  constexpr std::size_t kFitsHeld = 32;  // Finalists, a population and its children.
  const std::size_t k = std::min(options.k, extremes);
  const std::size_t width = PaddedWidth<Short>(columns);
  const std::size_t descents =
      options.restarts + options.refine.value_or(DefaultRefine(extremes, columns, k));
  const std::size_t restarts_kept =
      std::min(4 * k * width * options.restarts, std::size_t{16} << 20U);
  const std::size_t fit = 12 * extremes + 8 * k * width;
  const std::size_t per_thread =
      Descent::Bytes(extremes, columns, k) + fit + 20 * extremes + 8 * 140 * (width + 140);
  // The angles in 16 bits, and a sample of up to an eighth of them.
  const std::size_t search = 2 * width * (extremes + extremes / 8) + 64 * options.restarts +
                             16 * descents + restarts_kept + kFitsHeld * 4 * k * width + fit +
                             threads * per_thread;
  // The rows are sorted before the search, and described after it.
  return ClusterScratchBytes(extremes, columns) + 16 * extremes +
         std::max(16 * rows + 80 * extremes, search);
}

// The angles, and the sample that a light search takes of many.
std::size_t ClusterScratchBytes(std::size_t extremes, std::size_t columns) {
  return 8 * columns *
         (extremes + (extremes > LightSearch::kMostAngles ? LightSearch::kMostAngles : 0));
}

}  // namespace cotail::core
