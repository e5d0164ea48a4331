// The changes that the search tries on a set of groups.
#pragma once

#include "core/groups/model.h"

namespace cotail::core::grouping {

// Grows new groups from the columns with the most unexplained dependence. One that
// grows inside another and pushes it aside is a split. Says whether any stood.
bool AddGroups(FactorModel& model);

// Removes each group that its neighbours can stand in for, which is also a merge. Says
// whether any went.
bool RemoveGroups(FactorModel& model);

// A parent with two children fits no better than a parent that leans towards one of
// them and has only the other as a child, and the search finds the latter. This fits
// each parent again to the floor of its pairs, and grows its children on what is left.
void RebuildFamilies(FactorModel& model);

}  // namespace cotail::core::grouping
