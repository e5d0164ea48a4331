// The checks `no_dependence`, `trend` and `season`, and their words.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/checks/dependence.h"
#include "cotail/core/review.h"

namespace cotail::core::checking {

// Adds `code` to the doubts of each of `doubted`, which are places among `groups`, and a check
// of their columns to `review`. Its message is "In the set of ..., <finding>".
void Doubt(const TableView& table, std::span<const Columns> groups,
           std::span<const std::size_t> doubted, const std::string& code,
           const std::string& finding, Review& review);

// That no pair of the table is dependent. It puts every group in doubt.
void DoubtAll(const Dependence& dependence, Review& review);

// `trend` and `season`. The first of `sets` are the review's groups, and others may follow.
void CheckTime(const Prepared& table, const Dependence& dependence, std::span<const Columns> sets,
               const Control& control, Review& review);

// For an analysis without groups: a few columns, each with those most often high with it.
std::vector<Columns> ProbeSets(const Dependence& dependence, const Control& control);

}  // namespace cotail::core::checking
