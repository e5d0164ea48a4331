#include "server/handlers/methods.h"

#include <array>
#include <type_traits>

#include "cotail/v1/cotail.pb.h"
#include "server/handlers/handlers.h"
#include "server/status/macros.h"

namespace cotail::server {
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
    {"CreateSession", false, OneRequest<handlers::CreateSession>},
    {"GetSession", false, OneRequest<handlers::GetSession>},
    {"ListSessions", false, OneRequest<handlers::ListSessions>},
    {"DeleteSession", false, OneRequest<handlers::DeleteSession>},
    {"AppendObservations", true, handlers::AppendObservations},
    {"GetWriter", false, OneRequest<handlers::GetWriter>},
    {"Cluster", true, OneRequest<handlers::Cluster>},
    {"ClusterShare", true, OneRequest<handlers::ClusterShare>},
    {"Sweep", true, OneRequest<handlers::Sweep>},
    {"Chi", true, OneRequest<handlers::Chi>},
    {"Damex", true, OneRequest<handlers::Damex>},
    {"GetFit", false, OneRequest<handlers::GetFit>},
    {"ListFits", false, OneRequest<handlers::ListFits>},
    {"DeleteFit", false, OneRequest<handlers::DeleteFit>},
    {"Score", true, handlers::Score},
});

}  // namespace

std::span<const Method> Methods() { return kMethods; }

const google::protobuf::ServiceDescriptor& DescribeService() {
  // cotail.proto has no message, so nothing else refers to its object file.
  const char* file = descriptor_table_cotail_2fv1_2fcotail_2eproto.filename;
  return *google::protobuf::DescriptorPool::generated_pool()->FindFileByName(file)->service(0);
}

}  // namespace cotail::server
