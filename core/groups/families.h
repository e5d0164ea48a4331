// What the search must settle for a parent and its children as a whole.
#pragma once

#include "core/groups/model.h"

namespace cotail::core::grouping {

// A parent with two children fits no better than a parent that leans towards one of
// them and has only the other as a child, and the search finds the latter. This fits
// each parent again to the floor of its pairs, and grows its children on what is left.
void RebuildFamilies(FactorModel& model);

// A parent that only joins whole groups rests on the one correlation between them,
// however many columns they have. This removes it where chance explains that.
void RemoveChanceParents(FactorModel& model);

}  // namespace cotail::core::grouping
