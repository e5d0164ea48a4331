#include <algorithm>

#include "server/handlers/handlers.h"
#include "server/jobs/job.h"
#include "server/wire/chunks.h"
#include "server/wire/results.h"

namespace cotail::server::handlers {
namespace {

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
  COTAIL_ASSIGN_OR_RETURN(const core::MarginOptions margin, ReadMargin(request.options().margin()));
  const core::ChiOptions options = ReadOptions(request.options());
  COTAIL_ASSIGN_OR_RETURN(Job job, Job::For<v1::ChiResponse>(backend, call, request, margin));
  core::TailDependence found;
  const Cost cost = CostOfChi(job.shape());
  COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
    found = core::EstimateChi(data, options, control);
  }));

  v1::ChiResponse reply;
  v1::ChiResult& result = *reply.mutable_result();
  *result.mutable_sample() = job.sample();
  *result.mutable_options()->mutable_margin() = ToProto(margin);
  result.mutable_options()->set_level(options.level);
  result.mutable_order()->Assign(found.order.begin(), found.order.end());
  result.mutable_warnings()->Assign(found.warnings.begin(), found.warnings.end());
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  return SendChiRows(call, found.chi);
}

absl::Status Damex(Backend& backend, Call& call, const v1::DamexRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const core::MarginOptions margin, ReadMargin(request.options().margin()));
  COTAIL_ASSIGN_OR_RETURN(const core::DamexOptions options, ReadOptions(request.options()));
  COTAIL_ASSIGN_OR_RETURN(Job job, Job::For<v1::DamexResponse>(backend, call, request, margin));
  core::Damex found;
  const Cost cost = CostOfDamex(job.shape(), options);
  COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
    found = core::RunDamex(data, options, control);
  }));

  v1::DamexResponse reply;
  v1::DamexResult& result = *reply.mutable_result();
  *result.mutable_sample() = job.sample();
  *result.mutable_options() = ToProto(found.options, margin);
  result.set_extremes(found.extremes);
  result.set_threshold(found.threshold);
  for (const core::DamexPoint& point : found.curve) *result.add_curve() = ToProto(point);
  result.mutable_warnings()->Assign(found.warnings.begin(), found.warnings.end());
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  return SendInChunks(call, reply, *reply.mutable_faces()->mutable_faces(), found.faces.size(),
                      [&](std::size_t n, v1::DamexFace& item) {
                        const auto& [columns, count] = found.faces[n];
                        item.mutable_column_positions()->Assign(columns.begin(), columns.end());
                        item.set_count(count);
                      });
}

}  // namespace cotail::server::handlers
