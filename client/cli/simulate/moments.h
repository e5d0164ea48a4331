#pragma once

#include "absl/status/status.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/simulate/model.h"

namespace cotail::cli {

// Prints a Husler-Reiss model's Sigma and mu, and whether the paper's theorem applies to it.
absl::Status PrintMoments(const NamedModel& model, const core::AngularMoments& moments,
                          Format format);

}  // namespace cotail::cli
