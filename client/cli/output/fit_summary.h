#pragma once

// A saved fit, as `cotail fits show` and `cotail score` present it.

#include <string>

#include "absl/status/statusor.h"
#include "client/cli/output/json_writer.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::cli {

// How it was made from `source`, and each group with its columns.
std::string FitText(const v1::Fit& fit, const std::string& source);

// Members of an open object. Columns and clusters are left out if the fit came without them.
void WriteFit(const v1::Fit& fit, JsonWriter& json);

// "1 row in 350", or "rarer than 1 row in 2,000" below the `rarest` that a fit can vouch for.
std::string RarityPhrase(double probability, double rarest);
std::string VouchingSentence(double rarest);

// The bytes of a fit file, which the server checks.
absl::StatusOr<std::string> ReadFitFile(const std::string& path);
// Puts the file's name before what the server says of its bytes.
absl::Status NameFitFile(const absl::Status& status, const std::string& path);

}  // namespace cotail::cli
