// The search's descent: single precision, and lazy.
//
// A centroid is the direction of a weighted sum of its angles. For k-means the
// weights are 1. For k-pc an angle's weight is its dot product with the
// centroid, so each pass is also one power step towards the eigenvector. Only
// changes are added to the sums.
//
// An angle is visited again only once the centroids have travelled far enough
// to threaten its lead over the second centroid. That is an estimate, so a
// descent always ends on a pass over every angle.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "core/engine/angles.h"
#include "core/random.h"
#include "cotail/core/control.h"
#include "cotail/core/search.h"

namespace cotail::core {

// Where a descent ended.
struct Candidate {
  double score = 0;  // Higher is better.
  std::uint64_t partition = 0;
  double cost = 0;
  std::vector<float> centroids;  // Each SingleAngles::width long.
};

// A hash of the clusters that ignores how they are numbered.
std::uint64_t HashPartition(std::span<const std::uint32_t> labels, std::size_t k);

// Reusable: Start forgets everything before it. Not thread-safe.
class Descent {
 public:
  enum class Precision {
    kRough,  // Enough to rank fits. Among thousands of angles a few may still move.
    kFine,   // As near a fixed point as single precision comes.
  };

  Descent(const SingleAngles& angles, const SearchOptions& options, const Control& control);

  // An upper bound on what one Descent holds.
  static std::size_t Bytes(std::size_t angles, std::size_t columns, std::size_t k);

  void Start(std::span<const float> centroids);
  // Makes `passes` passes in which an angle may take its second centroid: by
  // chance, with noise in the cosines that falls from `noise` to none, or because
  // the first is nearer only through that angle's own pull on it.
  void Anneal(float noise, int passes, Random& random);
  void Converge(Precision precision);
  // As of the last Converge.
  Candidate Result() const;

  // The passes made since construction.
  std::size_t passes() const { return passes_; }

 private:
  // What a run of visits did to the clusters.
  struct Change {
    Buffer<float> sums;
    std::vector<std::int32_t> sizes;
    std::size_t moves = 0;
  };
  struct Noise {
    float level;
    std::uint64_t key;
  };
  struct Pass {
    std::size_t moves = 0;
    float distance = 0;  // The farthest that a centroid moved.
  };

  Pass MakePass(std::span<const std::uint32_t> rows, const Noise* noise);
  void Visit(std::span<const std::uint32_t> rows, const Noise* noise, Change& change);
  void Reconsider(std::span<const std::uint32_t> rows, const Noise& noise,
                  Nearest<float>& nearest) const;
  bool ReseedEmptyCluster();
  std::span<const std::uint32_t> DueRows(float now);
  std::span<const std::uint32_t> AllRows();

  const SingleAngles& angles_;
  const SearchOptions& options_;
  const Control& control_;
  std::size_t width_;

  // For each cluster. Cluster k stands for "none yet".
  Buffer<float> centroids_;
  Buffer<float> sums_;
  std::vector<float> lengths_;
  std::vector<std::int32_t> sizes_;
  std::vector<Change> changes_;

  // For each angle, as of its last visit.
  std::vector<std::uint32_t> labels_;
  std::vector<float> cosines_;
  std::vector<float> due_;  // The travel at which it is visited again.

  std::vector<std::uint32_t> rows_;
  float travel_ = 0;
  std::size_t reseeds_ = 0;
  std::size_t passes_ = 0;
};

}  // namespace cotail::core
