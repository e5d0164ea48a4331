// A review on its way into a reply.
#pragma once

#include <cstddef>

#include "cotail/core/review.h"
#include "cotail/v1/checks.pb.h"
#include "server/jobs/job.h"

namespace cotail::server::handlers {

Cost CostOfReview(const JobShape& shape, std::size_t clusters = 0);

v1::Check CheckOf(const core::Check& check);
v1::FarTail FarTailOf(const core::FarTail& tail);
v1::Episode EpisodeOf(const core::Episode& episode, std::size_t group, const Job& job);

// Those of `review`, and those of the choice of rows.
std::vector<core::Check> AllChecks(const Job& job, const core::Review& review);

// Fills in what every analysis's result has, after the job has run.
template <typename Plan, typename Found, typename Result>
Result& Describe(const Job& job, const Plan& plan, const Found& found, const core::Review& review,
                 Result& result) {
  *result.mutable_sample() = job.sample();
  WritePlan(plan, result.mutable_options());
  result.mutable_warnings()->Assign(found.warnings.begin(), found.warnings.end());
  for (const core::Check& check : AllChecks(job, review)) {
    *result.add_checks() = CheckOf(check);
    if (std::ranges::count(found.warnings, check.message) == 0) result.add_warnings(check.message);
  }
  return result;
}

// What a cluster and a group have in common.
template <typename Group>
void AddReview(const core::GroupReview& review, Group& group) {
  group.mutable_doubts()->Assign(review.doubts.begin(), review.doubts.end());
  *group.mutable_far_tail() = FarTailOf(review.far_tail);
}

}  // namespace cotail::server::handlers
