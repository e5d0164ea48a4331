#include "server/handlers/sweep.h"

#include <algorithm>

#include "server/handlers/handlers.h"
#include "server/jobs/job.h"
#include "server/wire/results.h"

namespace cotail::server::handlers {

core::SweepOptions WithinLimit(const core::Standardized& data, core::SweepOptions options,
                               const Limits& limits, const core::Control& control) {
  if (LargestSweptK(options) > limits.k) {
    options.max_k = std::min(*core::PlanSweep(data, options, control).options.max_k, limits.k);
  }
  return options;
}

absl::Status Sweep(Backend& backend, Call& call, const v1::SweepRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const core::MarginOptions margin, ReadMargin(request.options().margin()));
  COTAIL_ASSIGN_OR_RETURN(const core::SweepOptions asked,
                          ReadOptions(request.options(), backend.limits));
  std::vector<core::SweepPoint> known;
  for (const v1::SweepPoint& given : request.known_points()) {
    COTAIL_ASSIGN_OR_RETURN(known.emplace_back(), ReadSweepPoint(given));
  }
  COTAIL_ASSIGN_OR_RETURN(Job job, Job::For<v1::SweepResponse>(backend, call, request, margin));
  Cost cost = CostOfSweep(job.shape(), asked);
  if (request.validate_only()) cost.seconds = 0;
  core::Sweep found;
  COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
    const core::SweepOptions options = WithinLimit(data, asked, backend.limits, control);
    found = request.validate_only() ? core::Sweep{core::PlanSweep(data, options, control)}
                                    : core::SweepClusters(data, options, control, known);
  }));

  v1::SweepResponse reply;
  v1::SweepResult& result = *reply.mutable_result();
  *result.mutable_sample() = job.sample();
  *result.mutable_options() = ToProto(found.options, margin);
  result.set_extremes(found.extremes);
  result.set_threshold(found.threshold);
  result.mutable_warnings()->Assign(found.warnings.begin(), found.warnings.end());
  if (!request.validate_only()) *result.mutable_findings() = ToProto(found);
  return call.Send(reply);
}

}  // namespace cotail::server::handlers
