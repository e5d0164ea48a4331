// The steps that a sweep and the choice of k have in common.
#pragma once

#include <span>

#include "core/analysis/pair_dependence.h"
#include "cotail/core/sweep.h"

namespace cotail::core {

SweepPlan ResolveSweep(const Standardized& data, const SweepOptions& given,
                       const Extremes& extremes);

// `search` for another k. One cluster has one answer, and needs no effort.
SearchOptions SearchAt(SearchOptions search, std::size_t k);

SweepPoint MeasurePoint(const Fit& fit, Method method, const Extremes& extremes,
                        const PairDependence& pairs, std::span<const double> face_angles,
                        const Control& control);

}  // namespace cotail::core
