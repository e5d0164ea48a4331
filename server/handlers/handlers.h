// One function for each method. cotail.proto gives their contracts.
#pragma once

#include <absl/status/statusor.h>

#include "cotail/v1/dependence.pb.h"
#include "cotail/v1/fit.pb.h"
#include "server/backend.h"
#include "server/calls/call.h"

namespace cotail::server::handlers {

absl::StatusOr<v1::CreateSessionResponse> CreateSession(Backend& backend, Call& call,
                                                        const v1::CreateSessionRequest& request);
absl::StatusOr<v1::GetSessionResponse> GetSession(Backend& backend, Call& call,
                                                  const v1::GetSessionRequest& request);
absl::StatusOr<v1::ListSessionsResponse> ListSessions(Backend& backend, Call& call,
                                                      const v1::ListSessionsRequest& request);
absl::StatusOr<v1::DeleteSessionResponse> DeleteSession(Backend& backend, Call& call,
                                                        const v1::DeleteSessionRequest& request);

absl::Status AppendObservations(Backend& backend, Call& call);
absl::StatusOr<v1::GetWriterResponse> GetWriter(Backend& backend, Call& call,
                                                const v1::GetWriterRequest& request);

absl::Status Cluster(Backend& backend, Call& call, const v1::ClusterRequest& request);
absl::Status ClusterShare(Backend& backend, Call& call, const v1::ClusterShareRequest& request);
absl::Status Sweep(Backend& backend, Call& call, const v1::SweepRequest& request);
absl::Status Chi(Backend& backend, Call& call, const v1::ChiRequest& request);
absl::Status Damex(Backend& backend, Call& call, const v1::DamexRequest& request);

absl::StatusOr<v1::GetFitResponse> GetFit(Backend& backend, Call& call,
                                          const v1::GetFitRequest& request);
absl::StatusOr<v1::ListFitsResponse> ListFits(Backend& backend, Call& call,
                                              const v1::ListFitsRequest& request);
absl::StatusOr<v1::DeleteFitResponse> DeleteFit(Backend& backend, Call& call,
                                                const v1::DeleteFitRequest& request);
absl::Status Score(Backend& backend, Call& call);

}  // namespace cotail::server::handlers
