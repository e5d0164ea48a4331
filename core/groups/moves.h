// The changes that the search tries on a set of groups. Each says whether any stood.
#pragma once

#include "core/groups/model.h"

namespace cotail::core::grouping {

// Grows new groups from the columns with the most unexplained dependence. One that
// grows inside another and pushes it aside is a split.
bool AddGroups(FactorModel& model);

// Removes each group that its neighbours can stand in for, which is also a merge.
bool RemoveGroups(FactorModel& model);

// A parent with two children fits no better than a parent that leans towards one of
// them and has only the other as a child. This restores the child that was swallowed.
bool BalanceParents(FactorModel& model);

}  // namespace cotail::core::grouping
