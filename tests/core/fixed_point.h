#pragma once

#include <string>

#include "cotail/core/search.h"

namespace cotail::core {

// Empty if `fit` is a correctly scored fixed point; otherwise what is wrong. It
// shares no code with the engine.
std::string FixedPointFault(const Matrix& angles, const Fit& fit, Method method);

// The eigenvalues of the sum of outer products of cluster `c`'s angles, largest first.
std::vector<double> ClusterEigenvalues(const Matrix& angles, const Fit& fit, std::size_t c);

}  // namespace cotail::core
