// Clusters the same extremes for a range of k, and suggests one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/extremes.h"
#include "cotail/core/margins.h"
#include "cotail/core/search.h"

namespace cotail::core {

// Each k costs a whole search, and few tables have extremes enough for more clusters.
inline constexpr std::size_t kDefaultMaxK = 12;

struct SweepOptions {
  std::size_t min_k = 1;
  // Unset: kDefaultMaxK, or less where the extremes are few.
  std::optional<std::size_t> max_k;
  // Each at most once. The suggestion follows the first. Empty: k-pc.
  std::vector<Method> methods;
  // At most 16. Empty: 0.1, 0.2, 0.25 and 1/3.
  std::vector<double> face_angles;
  ExtremeOptions extreme;
  // Its k and method are not read.
  SearchOptions search;

  // The largest k that the sweep may reach.
  std::size_t largest_k() const { return max_k.value_or(std::max(min_k, kDefaultMaxK)); }
};

void Validate(const SweepOptions& options);

struct SweepFaces {
  double angle = 0;
  std::size_t largest_face = 0;
  std::size_t columns_covered = 0;

  bool operator==(const SweepFaces&) const = default;
};

// The fit that ClusterExtremes finds for one method and one k.
struct SweepPoint {
  Method method = Method::kKpc;
  std::size_t k = 0;
  double cost = 0;
  double mean_cosine = 0;
  std::size_t smallest_cluster = 0;
  // One for each face angle.
  std::vector<SweepFaces> faces;
  // The share of the tail dependence between pairs of columns that the clusters
  // account for. 0 where no pair is dependent.
  double dependence_explained = 0;

  bool operator==(const SweepPoint&) const = default;
};

struct Suggestion {
  // Unset where there is no clear k.
  std::optional<std::size_t> suggested_k;
  // The suggested k, or else the best candidate.
  std::size_t candidate_k = 0;
  // In whole sentences.
  std::string reason;
};

// The first k after which dependence_explained stops rising and the largest face
// stops shrinking. Reads the points that share the first one's method: the point
// for k = 1, then a run of rising k.
Suggestion SuggestK(std::span<const SweepPoint> points);

struct SweepPlan {
  // With max_k, methods and face_angles filled in.
  SweepOptions options;
  std::size_t extremes = 0;
  double threshold = 0;
  // The table's own warnings first.
  std::vector<std::string> warnings;
  // Of the selection of extremes. Their messages are among the warnings.
  std::vector<Check> checks;
};

// What SweepClusters would do, without any search.
SweepPlan PlanSweep(const Standardized& data, const SweepOptions& options,
                    const Control& control = {});

struct Sweep : SweepPlan {
  // By method, then by rising k.
  std::vector<SweepPoint> points;
  Suggestion suggestion;
};

// `known` are points of sweeps that differed only in their range of k or their
// methods. Those in range are taken as given, and the others are ignored.
Sweep SweepClusters(const Standardized& data, const SweepOptions& options,
                    const Control& control = {}, std::span<const SweepPoint> known = {});

// An upper bound on what SweepClusters or PlanSweep allocates, where `extremes`
// of `rows` rows are selected.
std::size_t SweepPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                           const SweepOptions& options, std::size_t threads);

}  // namespace cotail::core
