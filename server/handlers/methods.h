// The methods of cotail.v1.CotailService. cotail.proto gives their contracts.
#pragma once

#include <absl/status/statusor.h>

#include <span>

#include "cotail/v1/cotail.pb.h"
#include "server/backend.h"
#include "server/call.h"

namespace cotail::server {

struct Method {
  const char* name;
  // May throw what CatchErrors catches.
  absl::Status (*handle)(Backend&, Call&);
};

std::span<const Method> Methods();

}  // namespace cotail::server
