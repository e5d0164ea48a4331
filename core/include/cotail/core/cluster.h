// The whole method, from a standardized table to groups of columns.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/extremes.h"
#include "cotail/core/faces.h"
#include "cotail/core/margins.h"
#include "cotail/core/search.h"

namespace cotail::core {

struct ClusterOptions {
  ExtremeOptions extreme;
  SearchOptions search;
  FaceRule face;
};

void Validate(const ClusterOptions& options);

struct Cluster {
  std::size_t size = 0;
  std::vector<double> centroid;
  Face face;
  // For each column, the share of the cluster's rows where it is above kHighQuantile.
  std::vector<double> participation;
  // Of the cluster's sum of outer products of angles, over the number of all extremes.
  double first_eigenvalue = 0;
  double second_eigenvalue = 0;
};

struct Assignment {
  std::size_t row = 0;  // As Standardized::source_row counts.
  std::size_t cluster = 0;
  double cosine = 0;
  double norm = 0;
};

struct Clustering {
  // As given, with `search.refine` filled in.
  ClusterOptions options;
  double threshold = 0;
  double cost = 0;
  double mean_cosine = 0;
  // Largest first, then by earliest row.
  std::vector<Cluster> clusters;
  // One for each extreme, in order of row.
  std::vector<Assignment> assignments;
  // The table's own warnings first.
  std::vector<std::string> warnings;
  // Whether the smallest first eigenvalue is above the largest second one.
  bool eigenvalues_separated = false;
  // As in Fit.
  std::size_t descents = 0;
  std::size_t descents_at_best = 0;
  std::size_t iterations = 0;
  // Of the selection of extremes. Their messages are among the warnings.
  std::vector<Check> checks;
};

// Selects the extremes of `data`, clusters their angles and finds the faces.
// `known` is passed to Search.
Clustering ClusterExtremes(const Standardized& data, const ClusterOptions& options,
                           const Control& control = {}, std::span<const RestartOutcome> known = {});

// An upper bound on what ClusterExtremes allocates, where `extremes` of `rows`
// rows are selected.
std::size_t ClusterPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                             const SearchOptions& options, std::size_t threads);

}  // namespace cotail::core
