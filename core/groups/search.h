// The search for the groups that explain the pairs.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/groups/evidence.h"
#include "core/groups/factor.h"
#include "core/groups/pairs.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

struct Factors {
  std::vector<Factor> groups;
  Eigen::VectorXf common;  // Zeros if there is none.
};

// The columns must come in an order that has nothing to do with their groups.
Factors SearchFactors(Pairs pairs, const Noise& noise, const Control& control);

}  // namespace cotail::core::grouping
