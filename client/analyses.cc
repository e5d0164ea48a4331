// The calls whose reply is a stream of parts.

#include "proto/api/analyses.h"

#include <iterator>

#include "absl/strings/str_join.h"
#include "client/connection.h"
#include "client/raw_stream.h"
#include "cotail/client/client.h"
#include "proto/api/status_macros.h"

namespace cotail::client {
namespace {

// Once a result has come, the fit under the request's name is ours, so a retry may replace it.
void AllowReplacing(api::Message& request) {
  const api::Field* name = request.GetDescriptor()->FindFieldByName("save_fit");
  if (name == nullptr) return;
  request.GetReflection()->SetBool(&request, &api::FieldOf(request, "replace_fit"),
                                   api::Has(request, "save_fit"));
}

// Leaves the list empty, and gives up its memory.
template <typename Item>
std::vector<Item> TakeItems(google::protobuf::RepeatedPtrField<Item>* list) {
  google::protobuf::RepeatedPtrField<Item> taken;
  taken.Swap(list);
  return {std::make_move_iterator(taken.begin()), std::make_move_iterator(taken.end())};
}

}  // namespace

absl::Status Client::Analyse(const api::Message& request, api::Message& result,
                             const CallOptions& call) const {
  const api::Rpc* rpc = api::AnalysisFor(request.GetTypeName());
  if (rpc == nullptr || &api::ResultTypeOf(*rpc) != result.GetDescriptor()) {
    return absl::InvalidArgumentError("no analysis takes a " + request.GetTypeName() +
                                      " and gives a " + result.GetTypeName());
  }
  const std::string method = "/" + rpc->service()->full_name() + "/" + rpc->name();
  const auto& snapshot = api::Get<v1::Snapshot>(request, "snapshot");
  const std::unique_ptr<api::Message> sent(request.New());
  sent->CopyFrom(request);
  bool has_result = false;
  COTAIL_RETURN_IF_ERROR(
      Retry(*connection_, snapshot.session(), call, [&](grpc::ClientContext* context) {
        result.Clear();
        has_result = false;
        RawStream<api::Message, api::Message> stream(*connection_, method, context);
        if (stream.Write(*sent)) stream.WritesDone();
        for (const auto part = api::NewMessage(*rpc->output_type()); stream.Read(part.get());) {
          if (api::Has(*part, "progress") && call.on_progress) {
            call.on_progress(api::Get<v1::Progress>(*part, "progress"));
          }
          if (api::Has(*part, "result")) {
            has_result = true;
            AllowReplacing(*sent);
          }
          api::Gather(*part, result);
        }
        return stream.Finish();
      }));
  if (!has_result) return absl::InternalError("the server's reply holds no result");
  if (snapshot.times().ByteSizeLong() > 0 && !api::Get<v1::Sample>(result, "sample").has_times()) {
    return absl::UnimplementedError("the server is too old to choose rows by time");
  }
  return absl::OkStatus();
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
absl::StatusOr<Clustering> Client::Cluster(v1::ClusterRequest request,
                                           const CallOptions& call) const {
  Clustering whole;
  COTAIL_RETURN_IF_ERROR(Analyse(request, whole.result, call));
  whole.fit_file = absl::StrJoin(TakeItems(whole.result.mutable_fit_file()), "");
  whole.clusters = TakeItems(whole.result.mutable_clusters());
  for (const v1::Assignment& sent : TakeItems(whole.result.mutable_assignments())) {
    whole.assignments.push_back(
        {sent.row(), sent.label(), sent.cluster(), sent.cosine(), sent.norm()});
  }
  return whole;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the signature is released.
absl::StatusOr<Grouping> Client::Groups(v1::GroupsRequest request, const CallOptions& call) const {
  Grouping whole;
  COTAIL_RETURN_IF_ERROR(Analyse(request, whole.result, call));
  whole.fit_file = absl::StrJoin(TakeItems(whole.result.mutable_fit_file()), "");
  whole.groups = TakeItems(whole.result.mutable_groups());
  whole.episodes.resize(whole.groups.size());
  for (const v1::Episode& episode : TakeItems(whole.result.mutable_episodes())) {
    whole.episodes.at(episode.group()).push_back(episode);
  }
  return whole;
}

absl::StatusOr<v1::SweepResult> Client::Sweep(const v1::SweepRequest& request,
                                              const CallOptions& call) const {
  v1::SweepResult result;
  COTAIL_RETURN_IF_ERROR(Analyse(request, result, call));
  return result;
}

absl::StatusOr<ChiMatrix> Client::Chi(const v1::ChiRequest& request,
                                      const CallOptions& call) const {
  ChiMatrix whole;
  COTAIL_RETURN_IF_ERROR(Analyse(request, whole.result, call));
  whole.values.reserve(whole.size() * whole.size());
  for (const v1::ChiRows& rows : TakeItems(whole.result.mutable_rows())) {
    whole.values.insert(whole.values.end(), rows.values().begin(), rows.values().end());
  }
  if (whole.values.size() == whole.size() * whole.size()) return whole;
  return absl::InternalError("the server's reply holds only part of the matrix");
}

absl::StatusOr<DamexFaces> Client::Damex(const v1::DamexRequest& request,
                                         const CallOptions& call) const {
  DamexFaces whole;
  COTAIL_RETURN_IF_ERROR(Analyse(request, whole.result, call));
  whole.faces = TakeItems(whole.result.mutable_faces());
  return whole;
}

}  // namespace cotail::client
