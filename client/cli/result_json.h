#pragma once

// Results as JSON, with the keys that docs/cli.md lists. `warnings` replace the result's own.

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/json_writer.h"
#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::cli {

absl::Status PrintJson(const client::Clustering& clustering,
                       const std::vector<std::string>& warnings);
absl::Status PrintJson(const v1::SweepResult& sweep, const std::vector<std::string>& warnings);
absl::Status PrintJson(const client::ChiMatrix& chi, const std::vector<std::string>& warnings);
absl::Status PrintJson(const client::DamexFaces& damex, const std::vector<std::string>& warnings);

// Members of an open object.
void WriteSample(const v1::Sample& sample, JsonWriter& json);
void WriteOptions(const v1::ClusterOptions& options, JsonWriter& json);

}  // namespace cotail::cli
