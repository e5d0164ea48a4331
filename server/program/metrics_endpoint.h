// The HTTP server that Prometheus scrapes.
#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "server/program/address.h"
#include "server/telemetry/metrics.h"

namespace cotail::server {

// Serves /metrics for as long as the result is held. Fills in a port of 0.
absl::StatusOr<std::shared_ptr<void>> ExposeMetrics(Address& address, const Metrics& metrics);

}  // namespace cotail::server
