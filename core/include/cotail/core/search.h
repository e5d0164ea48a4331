// Spherical k-means and k-principal-components (Fomichov and Ivanovs,
// arXiv:2103.11475): k unit centroids that minimize 1 - mean cos^p between an
// angle and its nearest centroid, with p = 1 for k-means and 2 for k-pc.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

enum class Method { kKpc, kKmeans };
enum class Select { kCosine, kCost };

struct SearchOptions {
  std::size_t k = 2;
  Method method = Method::kKpc;
  // Descents from random starts. Restart r depends on (seed, r) alone.
  std::size_t restarts = 100;
  // Further descents, from shaken copies of the best fits. Unset: DefaultRefine.
  std::optional<std::size_t> refine;
  // The score that picks among fixed points.
  Select select = Select::kCosine;
  std::uint64_t seed = 0;
};

void Validate(const SearchOptions& options);

// The refinement that suits a problem of this size.
std::size_t DefaultRefine(std::size_t angles, std::size_t columns, std::size_t k);

// A fixed point: each label is the first centroid of largest dot product, and
// each centroid is the exact update for its labels. No cluster is empty.
struct Fit {
  Matrix centroids;
  // For each angle: its cluster, and its dot product with that centroid.
  std::vector<std::uint32_t> labels;
  std::vector<double> cosines;
  double cost = 0;
  double mean_cosine = 0;
  // The descents run, and those of them that ended at these clusters.
  std::size_t descents = 0;
  std::size_t descents_at_best = 0;
  // The assignment steps of all descents together.
  std::size_t iterations = 0;
};

// Where one restart ended: enough for Search to skip it unless it is needed.
struct RestartOutcome {
  std::size_t restart = 0;
  double score = 0;
  std::uint64_t partition = 0;  // A hash of the clusters.
};

// The best fit found for `angles`, whose rows are non-negative unit vectors.
// `known` saves work and never changes the result; it comes from RunRestarts
// with the same angles and options.
Fit Search(const Matrix& angles, const SearchOptions& options, const Control& control = {},
           std::span<const RestartOutcome> known = {});

// Runs the restarts from `begin` up to `end`, as a share of a Search elsewhere.
std::vector<RestartOutcome> RunRestarts(const Matrix& angles, const SearchOptions& options,
                                        std::size_t begin, std::size_t end,
                                        const Control& control = {});

// The fixed point that one descent from `centroids` reaches.
Fit Descend(const Matrix& angles, const Matrix& centroids, Method method,
            const Control& control = {});

// The number of different angles, counted no further than `limit`. It bounds k.
std::size_t CountDistinctAngles(const Matrix& angles, std::size_t limit);

}  // namespace cotail::core
