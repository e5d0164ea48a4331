#pragma once

#include "cotail/core/sweep.h"
#include "server/limits.h"

namespace cotail::server::handlers {

// `options`, with a default max_k lowered to the server's limit where it is above.
core::SweepOptions WithinLimit(const core::Standardized& data, core::SweepOptions options,
                               const Limits& limits, const core::Control& control);

}  // namespace cotail::server::handlers
