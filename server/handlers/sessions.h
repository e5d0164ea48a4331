// The call on sessions that another handler makes.
#pragma once

#include <absl/status/statusor.h>

#include "cotail/v1/session.pb.h"
#include "server/backend.h"

namespace cotail::server::handlers {

absl::StatusOr<v1::CreateSessionResponse> CreateSession(Backend& backend, Call& call,
                                                        const v1::CreateSessionRequest& request);

}  // namespace cotail::server::handlers
