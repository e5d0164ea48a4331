// Who may call, as the flags say.
#pragma once

#include <absl/status/statusor.h>

#include "server/host.h"
#include "server/program/flags.h"

namespace cotail::server {

class RenewableTls;

class Access {
 public:
  explicit Access(const Flags& flags) : flags_(flags) {}

  // Reads the token and TLS files into `options`, and refuses an address beyond
  // loopback that nothing guards.
  absl::Status SetUp(Host::Options& options);
  // Reads them again. If any is bad, nothing changes.
  absl::Status Reload(Host& host);

 private:
  const Flags& flags_;
  std::shared_ptr<RenewableTls> tls_;
};

}  // namespace cotail::server
