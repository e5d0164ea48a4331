// The parts of Descent that read the angles.
#include <tbb/task_arena.h>

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/engine/descent.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// Cancellation is polled after about this many products for each row of a tile, and in a power
// step, whose tiles are cheap, after this many tiles: often enough, and too seldom to cost time.
constexpr std::size_t kProductsPerPoll = std::size_t{1} << 17U;
constexpr std::size_t kTilesPerPoll = 64;

template <typename Work>
void ParallelIf(std::size_t count, bool worthwhile, Work work) {
  if (worthwhile) {
    tbb::this_task_arena::isolate([&] { ParallelFor(std::size_t{0}, count, work); });
  } else {
    for (std::size_t n = 0; n < count; ++n) work(n);
  }
}

std::size_t IndexOf(float label) { return static_cast<std::int32_t>(label); }

}  // namespace

// The number follows from the work alone, so sums are the same with any number of threads.
std::size_t Descent::CountParts(std::size_t rows, std::size_t k) {
  // A part must outweigh starting a task and merging its k sums, which also take memory.
  constexpr std::size_t kLeastRows = 2048;
  constexpr std::size_t kLeastRowsPerCluster = 32;
  constexpr std::size_t kMostParts = 16;
  return std::clamp<std::size_t>(rows / std::max(kLeastRows, kLeastRowsPerCluster * k), 1,
                                 kMostParts);
}

std::size_t Descent::MakePass(std::span<const std::uint32_t> rows, const Noise* noise) {
  if (rows.empty()) return 0;
  const std::size_t k = options_.k;
  const std::size_t parts = CountParts(rows.size(), k);
  ParallelIf(parts, parts > 1, [&](std::size_t part) {
    const std::size_t begin = rows.size() * part / parts;
    Visit(rows.subspan(begin, rows.size() * (part + 1) / parts - begin), noise, changes_[part]);
  });

  float* const total = changes_[0].sums.data();
  for (std::size_t part = 1; part < parts; ++part) {
    Eigen::Map<Eigen::ArrayXf> sums(changes_[part].sums.data(), std::ssize(changes_[part].sums));
    Eigen::Map<Eigen::ArrayXf>(total, sums.size()) += sums;
    sums.setZero();
  }
  std::size_t moves = 0;
  for (std::size_t c = 0; c < k; ++c) {
    std::int32_t arrivals = 0;
    std::int32_t departures = 0;
    for (std::size_t part = 0; part < parts; ++part) {
      arrivals += std::exchange(changes_[part].arrivals[c], 0);
      departures += std::exchange(changes_[part].departures[c], 0);
    }
    if (arrivals + departures == 0) continue;
    moves += arrivals;
    now_.groups[c].size += arrivals - departures;
    now_.groups[c].changed = true;
    if (now_.groups[c].size == 0) {  // Only rounding is left of its sum.
      std::fill_n(total + c * width_, width_, 0.0F);
      std::fill_n(&now_.sums[c * width_], width_, 0.0F);
    }
    Recenter(c);
  }
  AddToTravel();
  ++passes_;
  return moves;
}

void Descent::Visit(std::span<const std::uint32_t> rows, const Noise* noise, Change& change) {
  const std::size_t k = options_.k;
  const bool kpc = options_.method == Method::kKpc;
  const float travel = now_.travel;
  const std::size_t rows_per_poll = kTileRows * (1 + kProductsPerPoll / (k * width_));
  Nearest<float> nearest;
  std::array<Addition<Short, float>, 2 * kTileRows> additions;
  std::array<float, kTileRows> jumps;
  std::array<std::uint32_t, kTileRows + kSlack> moved;

  for (std::size_t begin = 0; begin < rows.size(); begin += kTileRows) {
    if (begin % rows_per_poll == 0) control_.ThrowIfCancelled();
    const ShortTile tile = angles_.TileOf(rows.subspan(begin));
    const auto these = rows.subspan(begin, tile.count);
    angles_.kernel().FindNearest(tile, now_.rounded, nearest);
    if (noise != nullptr) ApplyNoise(these, *noise, nearest);

    // Whether an angle moves cannot be predicted, so this loop does not branch on it.
    for (std::size_t t = 0; t < these.size(); ++t) {
      const std::uint32_t i = these[t];
      const float lead = nearest.first_dot[t] - nearest.second_dot[t];
      jumps[t] = std::abs(now_.labels[i] - nearest.first[t]);
      now_.cosines[i] = nearest.first_dot[t];
      now_.due[i] = travel + kLeadsBeforeVisit * lead;
      now_.unsafe[i] = travel + 0.5F * lead;
    }
    const std::size_t moves =
        angles_.kernel().ListBetween(jumps.data(), these.size(), 1, kAlways, moved.data());
    std::size_t added = 0;
    for (const std::uint32_t t : std::span(moved).first(moves)) {
      const std::size_t from = IndexOf(std::exchange(now_.labels[these[t]], nearest.first[t]));
      const std::size_t to = IndexOf(nearest.first[t]);
      ++change.arrivals[to];
      additions[added++] = {tile.row(t), &change.sums[to * width_], kpc ? nearest.first_dot[t] : 1};
      if (from == k) continue;
      // The cluster left is nearly always the second; the next power step mends the rest.
      ++change.departures[from];
      additions[added++] = {tile.row(t), &change.sums[from * width_],
                            kpc ? -nearest.second_dot[t] : -1};
    }
    angles_.kernel().Add(additions.data(), added, angles_.columns());
  }
}

// Leaving out compares what each cluster's objective gains by holding the angle,
// as Hartigan's method does: here to second order, and in units of a cosine.
void Descent::ApplyNoise(std::span<const std::uint32_t> rows, const Noise& noise,
                         Nearest<float>& nearest) const {
  const bool kpc = options_.method == Method::kKpc;
  for (std::size_t t = 0; t < rows.size(); ++t) {
    if (const auto only = noise.shaking.cluster;
        only && *only != IndexOf(nearest.first[t]) && *only != IndexOf(nearest.second[t]))
      continue;
    const auto gain = [&](float label, float dot) {
      if (!noise.shaking.leave_out) return dot;
      const float length = std::max(now_.groups[IndexOf(label)].length, 1.0F);
      const float pull = (1 - dot * dot) * (kpc ? dot : 1) / (2 * length);
      return label == now_.labels[rows[t]] ? dot - pull : dot + pull;
    };
    const float lead = gain(nearest.first[t], nearest.first_dot[t]) -
                       gain(nearest.second[t], nearest.second_dot[t]);
    const auto draw = static_cast<std::int32_t>(Mix(noise.key + rows[t]));
    const float uniform = static_cast<float>(draw) * 0x1p-31F;
    if (lead < noise.level * uniform * std::abs(uniform)) {
      std::swap(nearest.first[t], nearest.second[t]);
      std::swap(nearest.first_dot[t], nearest.second_dot[t]);
    }
  }
}

bool Descent::UpdateEigenvectors(float drift, float near) {
  const auto wanted = [&](const Group& group) {
    return drift == kAnyMove ? group.changed : group.drift > drift;
  };
  if (options_.method != Method::kKpc || std::ranges::none_of(now_.groups, wanted)) return false;
  ParallelIf(now_.groups.size(), changes_.size() > 1, [&](std::size_t c) {
    if (!wanted(now_.groups[c])) return;
    std::size_t offset = 0;
    for (std::size_t before = 0; before < c; ++before) offset += now_.groups[before].size + kSlack;
    TakePowerSteps(c, &rows_[offset], near);
  });
  AddToTravel();
  return true;
}

// Steps until one is below `near`, or so much shorter than the first that it is
// time to look at the labels again.
void Descent::TakePowerSteps(std::size_t c, std::uint32_t* rows, float near) {
  constexpr int kMostSteps = 8;  // Ends a slow approach, where two eigenvalues are close.
  constexpr float kMuchShorter = 0.2F;
  const auto label = static_cast<float>(c);
  const std::size_t count =
      angles_.kernel().ListBetween(now_.labels.data(), now_.labels.size(), label, label, rows);
  Group& group = now_.groups[c];
  group.changed = false;
  for (int step = 0; step < kMostSteps; ++step) {
    group.cosines = 0;
    for (std::size_t begin = 0; begin < count; begin += kTileRows) {
      if ((begin / kTileRows + 1) % kTilesPerPoll == 0) control_.ThrowIfCancelled();
      const ShortTile tile = angles_.TileOf({rows + begin, count - begin});
      group.cosines +=
          angles_.kernel().AddGramProduct(tile, now_.rounded, c, &changes_[0].sums[c * width_]);
    }
    std::fill_n(&now_.sums[c * width_], width_, 0.0F);
    group.drift = 0;
    Recenter(c);
    if (group.drift <= std::max(near, kMuchShorter * group.moved)) return;
  }
}

}  // namespace cotail::core
