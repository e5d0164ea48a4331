#pragma once

// A saved fit, as `cotail fits show` and `cotail score` present it.

#include <string>

#include "client/cli/output/json_writer.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::cli {

// How it was made from `source`, and each group with its columns.
std::string FitText(const v1::Fit& fit, const std::string& source);

// Members of an open object. Columns and clusters are left out if the fit came without them.
void WriteFit(const v1::Fit& fit, JsonWriter& json);

}  // namespace cotail::cli
