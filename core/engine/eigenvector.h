// The leading eigenpairs of a cluster's sum of outer products, which is never formed.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/engine/angles.h"
#include "cotail/core/control.h"

namespace cotail::core {

// The normalized mean of the angles `rows`, which is not empty.
std::vector<double> MeanDirection(const ExactAngles& angles, std::span<const std::uint32_t> rows,
                                  const Control& control);

// The non-negative unit principal eigenvector. Where the top eigenvalue is
// repeated it is the one nearest the mean or, for a large cluster, nearest a
// positive `guess`, which saves work if it is good.
std::vector<double> PrincipalDirection(const ExactAngles& angles,
                                       std::span<const std::uint32_t> rows,
                                       std::span<const double> guess, const Control& control);

struct LeadingEigenvalues {
  double first = 0;
  double second = 0;
};

// `principal` is the PrincipalDirection of `rows`.
LeadingEigenvalues FindLeadingEigenvalues(const ExactAngles& angles,
                                          std::span<const std::uint32_t> rows,
                                          std::span<const double> principal,
                                          const Control& control);

}  // namespace cotail::core
