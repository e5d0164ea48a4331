// Reads one request from a gRPC stream, held to the server's limits.
#pragma once

#include <absl/status/statusor.h>
#include <google/protobuf/message.h>

#include <cstddef>
#include <optional>
#include <string>

#include "server/calls/raw_stream.h"
#include "server/resources/memory_budget.h"
#include "server/resources/traffic.h"

namespace cotail::server {

class Backend;

// What a request holds until its work is done.
struct Admission {
  std::size_t wire_bytes = 0;
  Traffic::Pass working;
  Reservation memory;
};

// Waits for the next request. Unset if there will be none.
absl::StatusOr<std::optional<Admission>> ReadRequest(Backend& backend, RawStream& stream,
                                                     const std::string& tenant,
                                                     google::protobuf::Message& request);

}  // namespace cotail::server
