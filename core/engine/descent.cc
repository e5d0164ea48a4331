#include "core/engine/descent.h"

#include <algorithm>
#include <utility>

namespace cotail::core {

Descent::Descent(const ShortAngles& angles, const SearchOptions& options, const Control& control)
    : angles_(angles),
      options_(options),
      control_(control),
      width_(angles.width()),
      now_{Floats(options.k * width_), Floats(options.k * width_), std::vector<Group>(options.k),
           ShortCentroids(options.k, angles.columns())},
      changes_(
          CountParts(angles.size(), options.k),
          {now_.sums, std::vector<std::int32_t>(options.k), std::vector<std::int32_t>(options.k)}),
      rows_(angles.size() + kSlack * options.k) {
  for (auto* each : {&now_.labels, &now_.cosines, &now_.due, &now_.unsafe})
    each->resize(angles.size());
}

std::size_t Descent::Bytes(std::size_t angles, std::size_t columns, std::size_t k) {
  return 36 * angles + 4 * (CountParts(angles, k) + 6) * (k + ShortCentroids::kWoven) *
                           (PaddedWidth<Short>(columns) + 16);
}

void Descent::Start(std::span<const float> centroids) {
  std::ranges::copy(centroids, now_.centroids.data());
  for (std::size_t c = 0; c < options_.k; ++c) RoundCentroid(c);
  std::fill_n(now_.sums.data(), centroids.size(), 0.0F);
  std::ranges::fill(now_.groups, Group());
  std::ranges::fill(now_.labels, options_.k);
  now_.travel = 0;
  MakePass(RowsUpTo(now_.due, kAlways), nullptr);
}

void Descent::Shake(const Shaking& shaking, Random& random) {
  for (int left = shaking.passes; left > 0; --left) {
    const float level =
        shaking.noise * static_cast<float>(left) / static_cast<float>(shaking.passes);
    const Noise noise{level, shaking, random()};
    UpdateEigenvectors(kStaleDrift, kAlways);
    // An angle whose lead the noise cannot overturn is left alone.
    MakePass(RowsUpTo(now_.due, now_.travel + kLeadsBeforeVisit * level), &noise);
  }
}

void Descent::Relocate(Random& random, float keep) {
  const auto lesser_of_two = [&](std::size_t bound, auto value) {
    const std::size_t a = random.Below(bound);
    const std::size_t b = random.Below(bound);
    return value(b) < value(a) ? b : a;
  };
  const std::size_t cluster =
      lesser_of_two(options_.k, [&](std::size_t c) { return now_.groups[c].length; });
  const std::size_t angle =
      lesser_of_two(angles_.size(), [&](std::size_t i) { return now_.cosines[i]; });
  std::vector<float> centroids(now_.centroids.begin(), now_.centroids.end());
  float* const centroid = &centroids[cluster * width_];
  std::vector<float> pull(width_);
  angles_.CopyRow(angle, pull.data());
  std::vector<float> kept(centroid, centroid + width_);
  for (float& entry : kept) entry *= keep;
  angles_.kernel().Recenter(pull.data(), kept.data(), width_, centroid);
  Start(centroids);
}

Candidate Descent::Converge(Precision precision) {
  constexpr int kMostPasses = 2000;  // Only rounding, by sending angles to and fro, gets this far.
  // A descent ends once at most one angle in so many moves, and no centroid moves farther than
  // this. They give the accuracy that each Precision promises.
  constexpr std::size_t kCoarseOneIn = 200;
  constexpr std::size_t kRoughOneIn = 2048;
  constexpr float kCoarseStep = 1e-2F;
  constexpr float kRoughStep = 2e-3F;
  constexpr float kFineStep = 2e-5F;
  // Cost is second-order in a centroid's error, and the mean cosine first-order.
  constexpr float kStepFactorForCost = 3;
  const bool coarse = precision == Precision::kCoarse;
  const bool fine = precision == Precision::kFine;
  const std::size_t few = fine ? 0 : angles_.size() / (coarse ? kCoarseOneIn : kRoughOneIn);
  const float slack = options_.select == Select::kCost ? kStepFactorForCost : 1;
  const float near = fine ? kFineStep : slack * (coarse ? kCoarseStep : kRoughStep);
  reseeds_ = 0;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const bool reseeded = ReseedEmptyCluster();
    UpdateEigenvectors(kStaleDrift, kAlways);
    if (MakePass(RowsUpTo(now_.due, reseeded ? kAlways : now_.travel), nullptr) > few || reseeded)
      continue;
    if (UpdateEigenvectors(near, near)) continue;
    if (coarse || MakePass(RowsUpTo(now_.unsafe, now_.travel), nullptr) <= few) break;
  }
  UpdateEigenvectors(kAnyMove, kAlways);
  return Result();
}

Candidate Descent::Result() const {
  const auto count = static_cast<double>(angles_.size());
  double reward = 0;
  double mean_cosine = 0;
  for (const Group& group : now_.groups) {
    reward += group.length / count;
    mean_cosine += group.cosines / count;
  }
  const bool by_reward = options_.select == Select::kCost || options_.method == Method::kKmeans;
  return {{by_reward ? reward : mean_cosine, HashPartition(now_.labels, options_.k)},
          {now_.centroids.data(), now_.centroids.data() + options_.k * width_}};
}

void Descent::Recenter(std::size_t c) {
  const std::size_t at = c * width_;
  const auto step =
      angles_.kernel().Recenter(&changes_[0].sums[at], &now_.sums[at], width_, &now_.centroids[at]);
  now_.groups[c].length = step.length;
  now_.groups[c].drift += step.distance;
  now_.groups[c].moved += step.distance;
  RoundCentroid(c);
}

void Descent::RoundCentroid(std::size_t c) {
  angles_.kernel().SetCentroid(c, &now_.centroids[c * width_], now_.rounded);
}

void Descent::AddToTravel() {
  float farthest = 0;
  for (Group& group : now_.groups) farthest = std::max(farthest, std::exchange(group.moved, 0));
  now_.travel += farthest;
}

// Moves an empty cluster's centroid to the worst fitted angle. Angles that
// 16 bits cannot tell apart would empty it again, hence the limit.
bool Descent::ReseedEmptyCluster() {
  const auto empty = std::ranges::find(now_.groups, 0, &Group::size);
  if (empty == now_.groups.end() || ++reseeds_ > 2 * options_.k) return false;
  const auto worst =
      static_cast<std::size_t>(std::ranges::min_element(now_.cosines) - now_.cosines.begin());
  const auto c = static_cast<std::size_t>(empty - now_.groups.begin());
  angles_.CopyRow(worst, &now_.centroids[c * width_]);
  RoundCentroid(c);
  return true;
}

std::span<const std::uint32_t> Descent::RowsUpTo(const std::vector<float>& times, float now) {
  return {rows_.data(),
          angles_.kernel().ListBetween(times.data(), times.size(), -kAlways, now, rows_.data())};
}

}  // namespace cotail::core
