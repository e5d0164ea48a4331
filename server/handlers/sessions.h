// What the calls on sessions share.
#pragma once

#include <absl/status/statusor.h>

#include "cotail/v1/session.pb.h"
#include "server/backend.h"
#include "server/store/store.h"

namespace cotail::server::handlers {

absl::StatusOr<v1::CreateSessionResponse> CreateSession(Backend& backend, Call& call,
                                                        const v1::CreateSessionRequest& request);
v1::Session DescribeSession(const SessionInfo& info);
absl::StatusOr<absl::Duration> ReadTtl(const google::protobuf::Duration& given);

}  // namespace cotail::server::handlers
