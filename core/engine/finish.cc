#include "core/engine/finish.h"

#include <tbb/task_arena.h>

#include <utility>

#include "core/engine/eigenvector.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

void AssignExactly(const ExactAngles& angles, const Control& control, Fit& fit) {
  const std::size_t k = fit.centroids.rows();
  const std::size_t width = angles.width();
  const Buffer<double> padded = AllocateBuffer<double>(k * width);
  std::fill_n(padded.get(), k * width, 0.0);
  for (std::size_t c = 0; c < k; ++c) std::ranges::copy(fit.centroids.row(c), &padded[c * width]);

  const std::size_t tiles = (angles.size() + kTileRows - 1) / kTileRows;
  ParallelFor(tbb::blocked_range<std::size_t>(0, tiles, 32), [&](const auto& range) {
    Tile tile = angles.EmptyTile();
    Nearest<double> nearest;
    for (std::size_t begin = range.begin() * kTileRows; begin < range.end() * kTileRows;
         begin += kTileRows) {
      control.ThrowIfCancelled();
      tile.Fill(begin, angles.size(), [&](std::size_t i) { return angles.row(i); });
      angles.kernel().FindNearest(tile, padded.get(), k, width, nearest);
      for (std::size_t t = 0; t < tile.count; ++t) {
        fit.labels[begin + t] = static_cast<std::uint32_t>(nearest.first[t]);
        fit.cosines[begin + t] = std::min(nearest.first_dot[t], 1.0);
      }
    }
  });
  ++fit.iterations;
}

// Gives each empty cluster the worst fitted angle that another can spare.
void FillEmptyClusters(Fit& fit) {
  std::vector<std::size_t> sizes(fit.centroids.rows());
  for (const std::uint32_t label : fit.labels) ++sizes[label];
  for (std::uint32_t c = 0; c < sizes.size(); ++c) {
    if (sizes[c] > 0) continue;
    const auto fitness = [&](std::size_t i) {
      return sizes[fit.labels[i]] > 1 ? fit.cosines[i] : 2;
    };
    std::size_t worst = 0;
    for (std::size_t i = 1; i < fit.labels.size(); ++i) {
      if (fitness(i) < fitness(worst)) worst = i;
    }
    --sizes[std::exchange(fit.labels[worst], c)];
    ++sizes[c];
  }
}

void ScoreFit(Method method, Fit& fit) {
  double cosines = 0;
  double losses = 0;
  for (const double cosine : fit.cosines) {
    cosines += cosine;
    losses += 1 - (method == Method::kKpc ? cosine * cosine : cosine);
  }
  fit.mean_cosine = cosines / static_cast<double>(fit.cosines.size());
  fit.cost = losses / static_cast<double>(fit.cosines.size());
}

// `fitted[c]` lists the angles for which centroid c is already the exact update.
void IterateToFixedPoint(const ExactAngles& angles, Method method, const Control& control,
                         std::vector<std::vector<std::uint32_t>> fitted, Fit& fit) {
  // Each step lowers the cost or moves tied angles to earlier clusters, so the
  // loop ends long before this.
  constexpr int kMostSteps = 10000;
  const std::size_t k = fit.centroids.rows();
  for (int step = 0; step < kMostSteps; ++step) {
    auto members = Members(fit.labels, k);
    if (members == fitted) return ScoreFit(method, fit);
    if (std::ranges::any_of(members, [](const auto& rows) { return rows.empty(); })) {
      FillEmptyClusters(fit);
      members = Members(fit.labels, k);
    }
    ParallelFor(std::size_t{0}, k, [&](std::size_t c) {
      if (members[c] == fitted[c]) return;
      const std::span<double> centroid = fit.centroids.row(c);
      std::ranges::copy(method == Method::kKpc
                            ? PrincipalDirection(angles, members[c], centroid, control)
                            : MeanDirection(angles, members[c], control),
                        centroid.begin());
    });
    fitted = std::move(members);
    AssignExactly(angles, control, fit);
  }
  throw Error(
      Error::Kind::kBadData,
      "the clusters do not settle, because the directions differ too little; try a smaller k");
}

}  // namespace

std::vector<std::vector<std::uint32_t>> Members(std::span<const std::uint32_t> labels,
                                                std::size_t k) {
  std::vector<std::vector<std::uint32_t>> members(k);
  for (std::uint32_t i = 0; i < labels.size(); ++i) members[labels[i]].push_back(i);
  return members;
}

Fit Finish(const ExactAngles& angles, Fit fit, Method method, const Control& control) {
  tbb::this_task_arena::isolate([&] {
    IterateToFixedPoint(angles, method, control, Members({}, fit.centroids.rows()), fit);
  });
  return fit;
}

Fit Evaluate(const ExactAngles& angles, Matrix centroids, Method method, const Control& control) {
  Fit fit{std::move(centroids), std::vector<std::uint32_t>(angles.size()),
          std::vector<double>(angles.size())};
  AssignExactly(angles, control, fit);
  FillEmptyClusters(fit);
  ScoreFit(method, fit);
  return fit;
}

void Renumber(const ExactAngles& angles, std::span<const std::size_t> order, Method method,
              const Control& control, Fit& fit) {
  const Matrix centroids = fit.centroids;
  auto members = Members(fit.labels, order.size());
  std::vector<std::vector<std::uint32_t>> fitted;
  for (std::size_t c = 0; c < order.size(); ++c) {
    std::ranges::copy(centroids.row(order[c]), fit.centroids.row(c).begin());
    fitted.push_back(std::move(members[order[c]]));
  }
  AssignExactly(angles, control, fit);
  IterateToFixedPoint(angles, method, control, std::move(fitted), fit);
}

}  // namespace cotail::core
