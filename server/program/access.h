// Who may call, as the flags say.
#pragma once

#include <absl/status/statusor.h>

#include "server/host.h"
#include "server/program/flags.h"

namespace cotail::server {

// Reads the token and TLS files into `options`, and refuses an address beyond
// loopback that nothing guards.
absl::Status SetUpAccess(const Flags& flags, Host::Options& options);

}  // namespace cotail::server
