// The steps that a sweep and the choice of k have in common.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "core/tails/exceedances.h"
#include "cotail/core/sweep.h"

namespace cotail::core {

// How much of the tail dependence between pairs of columns a fit accounts for.
//
// A pair's dependence is the correlation of the two columns' being above their
// 90% quantiles, or 0 where chance could explain it. It is divided by the root
// of each column's total, so that a small or weak group weighs as much as a
// large or strong one.
class PairDependence {
 public:
  PairDependence(const Standardized& data, const Control& control);

  // An upper bound on what one holds, and Explained allocates for `k` clusters.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns, std::size_t k,
                               std::size_t threads);

  // R squared of the least-squares fit of the pairs by the outer products of each
  // cluster's centroid and of its participation above chance. A cluster that
  // holds two groups predicts pairs that are not there, while splitting a group
  // predicts nothing new. `rows` are the rows that `fit` labels.
  double Explained(const Fit& fit, std::span<const std::size_t> rows, const Control& control) const;

 private:
  // Of column `i` with the earlier columns.
  std::span<float> Pairs(std::size_t i) const { return {pairs_.get() + i * (i - 1) / 2, i}; }
  void Correlate(const Control& control);
  void Weigh(const Control& control);
  Matrix Profiles(const Fit& fit, std::span<const std::size_t> rows, const Control& control) const;
  // For each profile, the sum over the pairs of its two entries times the pair.
  std::vector<double> Project(const Matrix& profiles, const Control& control) const;

  double rows_;
  Exceedances exceedances_;
  Buffer<float> pairs_;
  std::vector<double> weights_;  // For each column.
  double sum_of_squares_ = 0;
};

SweepPlan ResolveSweep(const Standardized& data, const SweepOptions& given,
                       const Extremes& extremes);

// `search` for another k. One cluster has one answer, and needs no effort.
SearchOptions SearchAt(SearchOptions search, std::size_t k);

SweepPoint MeasurePoint(const Fit& fit, Method method, const Extremes& extremes,
                        const PairDependence& pairs, std::span<const double> face_angles,
                        const Control& control);

}  // namespace cotail::core
