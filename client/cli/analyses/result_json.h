#pragma once

// An analysis's result as JSON, for --format json and for `cotail render`.

#include <string>
#include <vector>

#include "client/cli/output/advice.h"
#include "client/cli/output/json_writer.h"
#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::cli {

// The message that heads a whole reply, with its sample, options, checks and warnings.
template <typename Whole>
const auto& ResultOf(const Whole& whole) {
  return whole.result;
}
inline const v1::SweepResult& ResultOf(const v1::SweepResult& sweep) { return sweep; }

// The members that only this analysis has. Each is defined in its command's file.
void WriteOwnMembers(const client::Clustering& clustering, JsonWriter& json);
void WriteOwnMembers(const client::Grouping& grouping, JsonWriter& json);
void WriteOwnMembers(const v1::SweepResult& sweep, JsonWriter& json);
void WriteOwnMembers(const client::ChiMatrix& chi, JsonWriter& json);
void WriteOwnMembers(const client::DamexFaces& damex, JsonWriter& json);

// `warnings`, which are the reader's, come before the result's.
template <typename Whole>
absl::Status PrintJson(const Whole& whole, std::vector<std::string> warnings) {
  const auto& result = ResultOf(whole);
  JsonWriter json;
  // What is left out here follows in forms of its own.
  json.BeginObject(JsonWriter::kLines)
      .Members(result, {"warnings", "checks", "findings", "notes", "home", "ungrouped_positions",
                        "unplaced_positions"});
  json.Key("checks").BeginArray(JsonWriter::kLines);
  for (v1::Check check : result.checks()) {
    check.set_message(InFlagTerms(check.message()));
    json.Value(check);
  }
  for (const std::string& warning : result.warnings()) warnings.push_back(InFlagTerms(warning));
  WriteOwnMembers(whole, json.End().Field("warnings", warnings));
  return json.End().Flush();
}

}  // namespace cotail::cli
