// The calls whose reply is a stream of parts.

#include <algorithm>
#include <iterator>
#include <utility>

#include "client/connection.h"
#include "client/reply_parts.h"
#include "cotail/client/client.h"

namespace cotail::client {
namespace {

template <typename Request, typename Response>
using StreamMethod = std::unique_ptr<grpc::ClientReader<Response>> (v1::CotailService::Stub::*)(
    grpc::ClientContext*, const Request&);

// Puts the parts of the reply into a Whole. A retry starts from an empty one.
template <typename Whole, typename Request, typename Response>
absl::StatusOr<Whole> Collect(const Connection& connection, StreamMethod<Request, Response> method,
                              Request request, const CallOptions& call) {
  Whole whole;
  bool has_result = false;
  bool lacks_times = false;
  absl::Status status =
      Retry(connection, request.snapshot().session(), call, [&](grpc::ClientContext* context) {
        whole = Whole();
        has_result = false;
        const auto stream = (connection.stub().*method)(context, request);
        for (Response part; stream->Read(&part);) {
          has_result = has_result || part.has_result();
          if (part.has_result()) lacks_times = !part.result().sample().has_times();
          if (part.has_progress() && call.on_progress) call.on_progress(part.progress());
          if constexpr (requires { request.save_fit(); }) {
            // The fit under that name is ours by now, so a retry may replace it.
            if (part.has_result()) request.set_replace_fit(!request.save_fit().empty());
          }
          AddPart(part, whole);
        }
        return stream->Finish();
      });
  if (!status.ok()) return status;
  if (!has_result) return absl::InternalError("the server's reply holds no result");
  if (lacks_times && request.snapshot().times().ByteSizeLong() > 0) {
    return absl::UnimplementedError("the server is too old to choose rows by time");
  }
  return whole;
}

}  // namespace

void AddPart(v1::ClusterResponse& part, Clustering& clustering) {
  if (part.has_result()) clustering.result.Swap(part.mutable_result());
  if (part.has_cluster()) clustering.clusters.push_back(std::move(*part.mutable_cluster()));
  clustering.fit_file += part.fit_file();
  if (part.has_assignments()) clustering.assignments.reserve(clustering.result.extremes());
  for (const v1::Assignment& sent : part.assignments().assignments()) {
    clustering.assignments.push_back(
        {sent.row(), sent.label(), sent.cluster(), sent.cosine(), sent.norm()});
  }
}

void AddPart(v1::GroupsResponse& part, Grouping& grouping) {
  if (part.has_result()) grouping.result.Swap(part.mutable_result());
  if (part.has_group()) grouping.groups.push_back(std::move(*part.mutable_group()));
  grouping.fit_file += part.fit_file();
  grouping.episodes.resize(grouping.groups.size());
  for (const v1::Episode& episode : part.episodes().episodes()) {
    grouping.episodes.at(episode.group()).push_back(episode);
  }
}

void AddPart(v1::SweepResponse& part, v1::SweepResult& sweep) {
  if (part.has_result()) sweep.Swap(part.mutable_result());
}

void AddPart(v1::ChiResponse& part, ChiMatrix& chi) {
  if (part.has_result()) {
    chi.result.Swap(part.mutable_result());
    chi.values.reserve(chi.size() * chi.size());
  }
  const auto& values = part.rows().values();
  chi.values.insert(chi.values.end(), values.begin(), values.end());
}

void AddPart(v1::DamexResponse& part, DamexFaces& damex) {
  if (part.has_result()) damex.result.Swap(part.mutable_result());
  if (!part.has_faces()) return;
  std::ranges::move(*part.mutable_faces()->mutable_faces(), std::back_inserter(damex.faces));
}

absl::StatusOr<Clustering> Client::Cluster(v1::ClusterRequest request,
                                           const CallOptions& call) const {
  return Collect<Clustering>(*connection_, &v1::CotailService::Stub::Cluster, std::move(request),
                             call);
}

absl::StatusOr<Grouping> Client::Groups(v1::GroupsRequest request, const CallOptions& call) const {
  return Collect<Grouping>(*connection_, &v1::CotailService::Stub::Groups, std::move(request),
                           call);
}

absl::StatusOr<v1::SweepResult> Client::Sweep(const v1::SweepRequest& request,
                                              const CallOptions& call) const {
  return Collect<v1::SweepResult>(*connection_, &v1::CotailService::Stub::Sweep, request, call);
}

absl::StatusOr<ChiMatrix> Client::Chi(const v1::ChiRequest& request,
                                      const CallOptions& call) const {
  absl::StatusOr<ChiMatrix> matrix =
      Collect<ChiMatrix>(*connection_, &v1::CotailService::Stub::Chi, request, call);
  if (matrix.ok() && matrix->values.size() != matrix->size() * matrix->size()) {
    return absl::InternalError("the server's reply holds only part of the matrix");
  }
  return matrix;
}

absl::StatusOr<DamexFaces> Client::Damex(const v1::DamexRequest& request,
                                         const CallOptions& call) const {
  return Collect<DamexFaces>(*connection_, &v1::CotailService::Stub::Damex, request, call);
}

}  // namespace cotail::client
