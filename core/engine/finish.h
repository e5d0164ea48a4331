// The descent as the method defines it, in double precision. It turns the
// search's approximate winner into an exact fixed point.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/engine/angles.h"
#include "cotail/core/control.h"
#include "cotail/core/search.h"

namespace cotail::core {

// Descends from the labels of `fit` to a fixed point. Its centroids are first
// guesses, and its cosines say which angle an empty cluster should take.
Fit Finish(const ExactAngles& angles, Fit fit, Method method, const Control& control);

// The labels and scores that `centroids` give as they are. It is no fixed point.
Fit Evaluate(const ExactAngles& angles, Matrix centroids, Method method, const Control& control);

// Higher is better.
inline double ScoreOf(const Fit& fit, Select select) {
  return select == Select::kCost ? -fit.cost : fit.mean_cosine;
}

// Makes cluster order[c] of `fit` its cluster c. Ties go to the first centroid,
// so angles may move; the result is a fixed point again.
void Renumber(const ExactAngles& angles, std::span<const std::size_t> order, Method method,
              const Control& control, Fit& fit);

// The angles of each cluster, in order.
std::vector<std::vector<std::uint32_t>> Members(std::span<const std::uint32_t> labels,
                                                std::size_t k);

}  // namespace cotail::core
