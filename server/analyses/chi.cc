#include "cotail/core/chi.h"

#include <algorithm>
#include <numeric>

#include "server/analyses/checks.h"
#include "server/analyses/groups.h"
#include "server/handlers/methods.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {
namespace {

struct ChiPlan {
  core::PrepareOptions prepare;
  core::ChiOptions chi;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    bind("level", chi.level);
  }
};

Cost CostOfChi(const JobShape& shape, bool pairwise) {
  const double pairs = 0.5 * shape.columns * shape.columns;
  return {(pairwise ? core::PairwiseChiPeakBytes : core::ChiPeakBytes)(shape.rows, shape.columns),
          pairs * (1e-7 + 1e-11 * shape.rows)};
}

core::TailDependence EstimatePairwise(const core::Standardized& data,
                                      const core::Control& control) {
  std::vector<std::size_t> all(data.columns());
  std::iota(all.begin(), all.end(), 0);
  return {core::PairwiseChi(data, all, control), all};
}

absl::Status SendChiRows(Call& call, const core::Matrix& chi) {
  const std::size_t d = chi.columns();
  const std::size_t step = kChunkBytes / (sizeof(double) * d) + 1;
  v1::ChiResponse reply;
  for (std::size_t first = 0; first < d; first += step) {
    const auto values = chi.values().subspan(first * d, std::min(step, d - first) * d);
    reply.mutable_rows()->set_first_row(first);
    reply.mutable_rows()->mutable_values()->Assign(values.begin(), values.end());
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Chi(Backend& backend, Call& call, const v1::ChiRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(auto plan, ReadPlan<ChiPlan>(request.options(), backend.limits));
  if (request.pairwise()) {
    if (request.options().has_level() || request.options().margin().missing()) {
      return Invalid("pairwise", "true", "false where level or missing is set");
    }
    plan.prepare.margin.missing = kPairwiseMargin.missing;
  }
  COTAIL_ASSIGN_OR_RETURN(Job job, Job::For<v1::ChiResponse>(backend, call, request, plan.prepare));
  core::TailDependence found;
  core::Review review;
  const Cost cost = CostOfChi(job.shape(), request.pairwise()).Beside(CostOfReview(job.shape()));
  COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
    found = request.pairwise() ? EstimatePairwise(data, control)
                               : core::EstimateChi(data, plan.chi, control);
    review = core::ReviewChi(job.prepared(), plan.chi.level, control);
  }));

  v1::ChiResponse reply;
  v1::ChiResult& result = Describe(job, plan, found, review, *reply.mutable_result());
  result.mutable_order()->Assign(found.order.begin(), found.order.end());
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  return SendChiRows(call, found.chi);
}

}  // namespace cotail::server::handlers
