// The search for the groups that explain the pairs. With strengths w[j, g] of column j in group g,
// and c[j] in the common factor, it holds c fixed and lowers
//
//   1/2 sum over pairs of overlap[j, k] (r[j, k] - c[j] c[k] - sum of w[j, g] w[k, g])² / error²
//     + member_price * the number of strengths above 0
//
// among the sets of groups whose every member and group has the evidence that Tuning asks for.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/groups/evidence.h"
#include "core/groups/factor.h"
#include "core/tails/pairs.h"
#include "cotail/core/control.h"

namespace cotail::core::grouping {

struct Factors {
  std::vector<Factor> groups;
  Eigen::VectorXf common;  // Zeros if there is none.
  Pairs left;              // What both leave unexplained.
};

// The columns must come in an order that has nothing to do with their groups.
Factors SearchFactors(Pairs pairs, const Noise& noise, const Tuning& tuning,
                      const Control& control);

}  // namespace cotail::core::grouping
