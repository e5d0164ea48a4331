// How sure a clustering is. A replicate draws the rows again, ranks them, selects
// extremes and searches. Each cluster is then compared with its best match.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cotail/core/cluster.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core {

struct BootstrapOptions {
  // Replicate r depends on the clustering, its seed and r alone.
  std::size_t replicates = 100;
  // Rows are drawn in runs of this many, which wrap around the table's end. At
  // most half of the rows used.
  std::size_t block_rows = 1;
};

void Validate(const BootstrapOptions& options);

// The effort of a replicate's own search: a tenth of the fit's, with at least
// ten restarts where the fit had as many.
SearchOptions ReplicateEffort(const SearchOptions& search);

// The replicate's cluster that is most like one of the clustering's.
struct ReplicateMatch {
  // Between the cluster's extremes and those that the match's centroid attracts.
  double jaccard = 0;
  // Of the replicate's extremes.
  double share = 0;
  std::vector<std::uint32_t> face;  // Rising.

  bool operator==(const ReplicateMatch&) const = default;
};

struct Replicate {
  std::size_t replicate = 0;
  // One for each cluster.
  std::vector<ReplicateMatch> matches;

  bool operator==(const Replicate&) const = default;
};

struct Confidence {
  // For each column, the share of replicates in which it was in the face.
  std::vector<double> face_frequency;
  // The mean Jaccard index.
  double stability = 0;
  // A 95% percentile interval for the cluster's share of the extremes.
  double share_low = 0;
  double share_high = 0;

  bool operator==(const Confidence&) const = default;
};

// One Confidence for each cluster of `clustering`, which ClusterExtremes found
// for `data`. `known` saves work and never changes the result; it comes from
// RunReplicates with the same arguments.
std::vector<Confidence> Bootstrap(const Standardized& data, const Clustering& clustering,
                                  const BootstrapOptions& options, const Control& control = {},
                                  std::span<const Replicate> known = {});

// Runs the replicates from `begin` up to `end`, as a share of a Bootstrap elsewhere.
std::vector<Replicate> RunReplicates(const Standardized& data, const Clustering& clustering,
                                     const BootstrapOptions& options, std::size_t begin,
                                     std::size_t end, const Control& control = {});

// An upper bound on what Bootstrap or RunReplicates allocates, where `extremes`
// of `rows` rows are selected.
std::size_t BootstrapPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                               const SearchOptions& search, const BootstrapOptions& options,
                               std::size_t threads);

}  // namespace cotail::core
