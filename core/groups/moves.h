// The changes that the search tries on a set of groups.
#pragma once

#include <functional>
#include <vector>

#include "core/groups/model.h"

namespace cotail::core::grouping {

// Grows a group from each of `columns` that no earlier one reached, and offers it to
// `take`. The column with the most unexplained dependence comes first.
void ProposeGroups(const FactorModel& model, std::vector<Eigen::Index> columns,
                   const std::function<void(const Factor&)>& take);

// Tries the groups proposed from all columns, and says whether any stood. One that
// grows inside another and pushes it aside is a split.
bool AddGroups(FactorModel& model);

// Removes each group that its neighbours can stand in for, which is also a merge. Says
// whether any went.
bool RemoveGroups(FactorModel& model);

// A parent with two children fits no better than a parent that leans towards one of
// them and has only the other as a child, and the search finds the latter. This fits
// each parent again to the baseline of its pairs, and grows its children on the rest.
void RefitParents(FactorModel& model);

// A parent that only joins whole groups rests on the one correlation between them,
// however many columns they have. This removes it where chance explains that.
void RemoveChanceParents(FactorModel& model);

}  // namespace cotail::core::grouping
