#pragma once

#include <grpcpp/support/status.h>

#include "absl/status/status.h"

namespace cotail::client {

// The same code and message.
absl::Status FromGrpc(const grpc::Status& status);

}  // namespace cotail::client
