// The search's descent: on angles of 16 bits, and lazy.
//
// Each centroid is the direction of a sum of its angles, and only angles that
// move are added to the sums. For k-pc the sum is weighted by the dot products
// with the centroid, which makes it one power step towards the eigenvector; it
// is taken afresh when the centroid has drifted.
//
// An angle is visited again only once the centroids have travelled far enough to
// threaten its lead over the second centroid: at first by an estimate, and before
// the descent ends by a bound.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "core/engine/angles.h"
#include "core/random.h"
#include "cotail/core/control.h"
#include "cotail/core/search.h"

namespace cotail::core {

// Where a descent ended.
struct Ending {
  double score = 0;  // Higher is better.
  std::uint64_t partition = 0;
};

struct Candidate : Ending {
  std::vector<float> centroids;  // Each ShortAngles::width long.
};

// A hash of the clusters that ignores how they are numbered.
template <typename Label>
std::uint64_t HashPartition(const std::vector<Label>& labels, std::size_t k) {
  std::vector<std::uint64_t> clusters(k);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    clusters[static_cast<std::int32_t>(labels[i])] += Mix(i + 1);
  }
  std::uint64_t hash = 0;
  for (const std::uint64_t cluster : clusters) hash += Mix(cluster);
  return hash;
}

// Reusable: Start forgets everything before it. Not thread-safe.
class Descent {
 public:
  enum class Precision {
    kCoarse,  // Enough to tell one grouping from another.
    kRough,   // Enough to rank fits. Among thousands of angles a few may still move.
    kFine,    // No angle moves, and scores are good to about 1e-7.
  };
  static constexpr double kCoarseScoreError = 1e-4;

  struct Shaking {
    // The most noise in the difference of two cosines. It falls to 0 over the passes.
    float noise = 0;
    int passes = 0;
    // Whether to discount each angle's own pull on its centroid.
    bool leave_out = false;
    // If set, the noise reaches only the angles on this cluster's borders.
    std::optional<std::size_t> cluster;
  };

  Descent(const ShortAngles& angles, const SearchOptions& options, const Control& control);

  // An upper bound on what one Descent holds.
  static std::size_t Bytes(std::size_t angles, std::size_t columns, std::size_t k);

  void Start(std::span<const float> centroids);
  // Makes passes in which an angle may take its second centroid by chance.
  void Shake(const Shaking& shaking, Random& random);
  // Moves a weak cluster's centroid to a badly fitted angle, each the worse of two draws.
  // It moves to the direction of that angle plus `keep` times itself.
  void Relocate(Random& random, float keep = 0);
  Candidate Converge(Precision precision);

  // Saves this point of the descent, and goes back to it.
  void Save() { saved_ = now_; }
  void Restore() { now_ = saved_; }

  // For each angle, as of its last visit.
  const std::vector<float>& labels() const { return now_.labels; }
  const std::vector<float>& cosines() const { return now_.cosines; }
  // The passes made since construction.
  std::size_t passes() const { return passes_; }

 private:
  // An angle cannot move until the centroids have travelled half its lead. They
  // seldom head straight for it, so it is first left alone for this many leads.
  static constexpr float kLeadsBeforeVisit = 3;
  // The drift of a k-pc centroid that calls for a power step while angles still move.
  static constexpr float kStaleDrift = 0.15F;
  // In place of a drift: whenever the cluster's angles have changed.
  static constexpr float kAnyMove = -1;
  static constexpr float kAlways = std::numeric_limits<float>::infinity();
  // Follows each list in rows_, and is as much room as ListBetween needs too.
  static constexpr std::size_t kSlack = ShortTile::kSlack;

  using Floats = AlignedVector<float>;

  struct Group {
    std::int32_t size = 0;
    float length = 0;     // Of its sum: the cluster's part of the objective.
    float drift = 0;      // How far the centroid has moved since a power step began.
    double cosines = 0;   // Their sum at the last power step.
    bool changed = true;  // Whether angles have moved since then.
    float moved = 0;      // How far the centroid moved in the step just taken.
  };
  struct State {
    // For each cluster.
    Floats centroids;
    Floats sums;
    std::vector<Group> groups;
    ShortCentroids rounded;
    // For each angle. Label k is "none yet".
    std::vector<float> labels;
    std::vector<float> cosines;
    std::vector<float> due;     // The travel at which it is likely to move.
    std::vector<float> unsafe;  // The travel before which it cannot.
    // The sum, over the steps so far, of the farthest that a centroid moved.
    float travel = 0;
  };
  // What a run of visits did to the clusters.
  struct Change {
    Floats sums;
    std::vector<std::int32_t> arrivals;
    std::vector<std::int32_t> departures;
  };
  struct Noise {
    float level;
    const Shaking& shaking;
    std::uint64_t key;
  };

  // The parts of a pass that threads may share.
  static std::size_t CountParts(std::size_t rows, std::size_t k);
  // Returns the number of angles that moved.
  std::size_t MakePass(std::span<const std::uint32_t> rows, const Noise* noise);
  void Visit(std::span<const std::uint32_t> rows, const Noise* noise, Change& change);
  void ApplyNoise(std::span<const std::uint32_t> rows, const Noise& noise,
                  Nearest<float>& nearest) const;
  // Takes power steps, down to a step of `near`, in the k-pc clusters that have
  // drifted more than `drift`. Returns whether there were any.
  bool UpdateEigenvectors(float drift, float near);
  void TakePowerSteps(std::size_t c, std::uint32_t* rows, float near);
  void Recenter(std::size_t c);
  void RoundCentroid(std::size_t c);
  void AddToTravel();
  bool ReseedEmptyCluster();
  std::span<const std::uint32_t> RowsUpTo(const std::vector<float>& times, float now);
  Candidate Result() const;

  const ShortAngles& angles_;
  const SearchOptions& options_;
  const Control& control_;
  std::size_t width_;

  State now_;
  State saved_;
  std::vector<Change> changes_;
  std::vector<std::uint32_t> rows_;
  std::size_t reseeds_ = 0;
  std::size_t passes_ = 0;
};

}  // namespace cotail::core
