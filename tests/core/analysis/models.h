// Simulated tables for the tests of the analyses.
#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "cotail/core/cluster.h"
#include "cotail/core/simulation.h"

namespace cotail::core {

// Groups of these sizes, one after the other.
inline ModelOptions DisjointGroups(Family family, const std::vector<std::size_t>& sizes,
                                   std::optional<double> chi) {
  ModelOptions options{.family = family};
  for (const std::size_t size : sizes) {
    Group& group = options.groups.emplace_back(Group{.chi = chi});
    while (group.columns.size() < size) group.columns.push_back(options.columns++);
  }
  return options;
}

inline Matrix LogisticTable(const std::vector<std::size_t>& sizes, double chi, std::size_t rows,
                            std::uint64_t seed = 0) {
  return Model(DisjointGroups(Family::kLogistic, sizes, chi)).Sample(rows, seed);
}

inline ClusterOptions QuickOptions(std::size_t k) {
  return {.search = {.k = k, .restarts = 10, .refine = 20}};
}

inline Matrix CentroidsOf(const Clustering& clustering) {
  Matrix centroids(clustering.clusters.size(), clustering.clusters[0].centroid.size());
  for (std::size_t c = 0; c < centroids.rows(); ++c) {
    for (std::size_t j = 0; j < centroids.columns(); ++j) {
      centroids(c, j) = clustering.clusters[c].centroid[j];
    }
  }
  return centroids;
}

// What `call` returns with that many threads, however many cores there are.
template <typename Call>
auto WithThreadCount(int threads, Call call) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  return tbb::task_arena(threads).execute(call);
}

}  // namespace cotail::core
