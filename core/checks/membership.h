// Whether a cluster's face is a group, and which other columns go with it.
#pragma once

#include <span>

#include "core/checks/dependence.h"
#include "cotail/core/review.h"

namespace cotail::core::checking {

// Whether the columns of face `c`, two or more, are no more dependent on each other than by
// chance, than on the table's others, or than what all faces share explains. A face that a few
// long episodes bring together is left to `few_episodes`.
bool IsLoose(const Dependence& dependence, std::span<const Columns> faces, std::size_t c,
             std::size_t episodes);

// Sets each cluster's `beyond_face`, and the review's `unplaced` and `ungrouped`. Nothing
// goes with a cluster that is in doubt for `no_dependence`.
void PlaceColumns(const Dependence& dependence, std::span<const Columns> faces,
                  const Control& control, Review& review);

}  // namespace cotail::core::checking
