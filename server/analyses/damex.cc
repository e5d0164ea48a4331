#include "cotail/core/damex.h"

#include "server/analyses/checks.h"
#include "server/handlers/methods.h"
#include "server/jobs/job.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {
namespace {

struct DamexPlan {
  core::PrepareOptions prepare;
  core::DamexOptions damex;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    Fields(bind, damex.extreme);
    bind("share", damex.share);
    bind("curve_shares", damex.curve_shares);
  }
};

Cost CostOfDamex(const JobShape& shape, const core::DamexOptions& options) {
  const std::size_t extremes = MostExtremes(shape, options.extreme);
  const double shares = options.curve_shares.empty() ? 20 : options.curve_shares.size();
  return {core::DamexPeakBytes(shape.rows, extremes, shape.columns, shape.threads),
          2e-9 * shape.columns * (shape.rows + shares * extremes)};
}

v1::DamexPoint ToProto(const core::DamexPoint& point) {
  v1::DamexPoint written;
  written.set_share(point.share);
  written.set_faces(point.faces);
  written.set_single_row_faces(point.single_row_faces);
  written.set_largest_count(point.largest_count);
  return written;
}

}  // namespace

absl::Status Damex(Backend& backend, Call& call, const v1::DamexRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const auto plan, ReadPlan<DamexPlan>(request.options(), backend.limits));
  COTAIL_ASSIGN_OR_RETURN(Job job,
                          Job::For<v1::DamexResponse>(backend, call, request, plan.prepare));
  core::Damex found;
  core::Review review;
  const auto cost = [&](const JobShape& shape) {
    return CostOfDamex(shape, plan.damex).Beside(CostOfReview(shape));
  };
  COTAIL_RETURN_IF_ERROR(
      job.Run(plan.damex.extreme, cost, [&](const auto& data, const auto& control) {
        found = core::RunDamex(data, plan.damex, control);
        review = core::ReviewExtremes(job.prepared(), found.threshold, found.checks, control);
      }));

  v1::DamexResponse reply;
  v1::DamexResult& result =
      Describe(job, DamexPlan{plan.prepare, found.options}, found, review, *reply.mutable_result());
  result.set_extremes(found.extremes);
  result.set_threshold(found.threshold);
  for (const core::DamexPoint& point : found.curve) *result.add_curve() = ToProto(point);
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  return SendInChunks(call, reply, *reply.mutable_faces()->mutable_faces(), found.faces.size(),
                      [&](std::size_t n, v1::DamexFace& item) {
                        const auto& [columns, count] = found.faces[n];
                        item.mutable_column_positions()->Assign(columns.begin(), columns.end());
                        item.set_count(count);
                      });
}

}  // namespace cotail::server::handlers
