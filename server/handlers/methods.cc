#include "server/handlers/methods.h"

#include <array>
#include <type_traits>

#include "proto/api/status_macros.h"

namespace cotail::server {
namespace handlers {

// Each is defined in the file of its subject, here or in server/analyses.
template <typename Request, typename Reply>
using OneReply = absl::StatusOr<Reply>(Backend&, Call&, const Request&);
template <typename Request>
using ManyReplies = absl::Status(Backend&, Call&, const Request&);
using BothWays = absl::Status(Backend&, Call&);

// NOLINTBEGIN(readability-redundant-declaration): only where files are compiled as one.
OneReply<v1::CreateSessionRequest, v1::CreateSessionResponse> CreateSession;
OneReply<v1::GetSessionRequest, v1::GetSessionResponse> GetSession;
OneReply<v1::ListSessionsRequest, v1::ListSessionsResponse> ListSessions;
OneReply<v1::UpdateSessionRequest, v1::UpdateSessionResponse> UpdateSession;
OneReply<v1::TrimSessionRequest, v1::TrimSessionResponse> TrimSession;
OneReply<v1::DeleteSessionRequest, v1::DeleteSessionResponse> DeleteSession;
OneReply<v1::GetWriterRequest, v1::GetWriterResponse> GetWriter;
OneReply<v1::GetFitRequest, v1::GetFitResponse> GetFit;
OneReply<v1::ListFitsRequest, v1::ListFitsResponse> ListFits;
OneReply<v1::DeleteFitRequest, v1::DeleteFitResponse> DeleteFit;
ManyReplies<v1::ExportRowsRequest> ExportRows;
ManyReplies<v1::ExportFitRequest> ExportFit;
ManyReplies<v1::ClusterRequest> Cluster;
ManyReplies<v1::ClusterShareRequest> ClusterShare;
ManyReplies<v1::SweepRequest> Sweep;
ManyReplies<v1::GroupsRequest> Groups;
ManyReplies<v1::ChiRequest> Chi;
ManyReplies<v1::DamexRequest> Damex;
BothWays AppendObservations;
BothWays ImportFit;
BothWays Score;
// NOLINTEND(readability-redundant-declaration)

}  // namespace handlers

namespace {

template <typename Outcome, typename Request>
absl::Status HandleOneRequest(Outcome (*handler)(Backend&, Call&, const Request&), Backend& backend,
                              Call& call) {
  Request request;
  COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
  if (!received) return absl::InvalidArgumentError("the call ended with no request");
  Outcome outcome = handler(backend, call, request);
  if constexpr (std::is_same_v<Outcome, absl::Status>) {
    return outcome;
  } else {
    return outcome.ok() ? call.Send(*outcome) : outcome.status();
  }
}

template <auto kHandler>
absl::Status OneRequest(Backend& backend, Call& call) {
  return HandleOneRequest(kHandler, backend, call);
}

constexpr auto kMethods = std::to_array<Method>({
    {"CreateSession", OneRequest<handlers::CreateSession>},
    {"GetSession", OneRequest<handlers::GetSession>},
    {"ListSessions", OneRequest<handlers::ListSessions>},
    {"UpdateSession", OneRequest<handlers::UpdateSession>},
    {"TrimSession", OneRequest<handlers::TrimSession>},
    {"DeleteSession", OneRequest<handlers::DeleteSession>},
    {"AppendObservations", handlers::AppendObservations},
    {"GetWriter", OneRequest<handlers::GetWriter>},
    {"ExportRows", OneRequest<handlers::ExportRows>},
    {"Cluster", OneRequest<handlers::Cluster>},
    {"ClusterShare", OneRequest<handlers::ClusterShare>},
    {"Sweep", OneRequest<handlers::Sweep>},
    {"Groups", OneRequest<handlers::Groups>},
    {"Chi", OneRequest<handlers::Chi>},
    {"Damex", OneRequest<handlers::Damex>},
    {"GetFit", OneRequest<handlers::GetFit>},
    {"ListFits", OneRequest<handlers::ListFits>},
    {"DeleteFit", OneRequest<handlers::DeleteFit>},
    {"ExportFit", OneRequest<handlers::ExportFit>},
    {"ImportFit", handlers::ImportFit},
    {"Score", handlers::Score},
});

}  // namespace

std::span<const Method> Methods() { return kMethods; }

}  // namespace cotail::server
