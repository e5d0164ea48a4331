#pragma once

#include <string>
#include <vector>

#include "api/status_macros.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"

namespace cotail::cli {

// The member `checks`, its messages in the terms of flags.
void WriteChecks(const google::protobuf::RepeatedPtrField<v1::Check>& checks, JsonWriter& json);

// A command that analyses files or a session.
class AnalysisCommand : public Command {
 public:
  absl::Status Run() final;

 protected:
  // The flags for the input and for `options`. It leaves the section on output open.
  void DeclareInput(Flags& flags, api::Message* options);
  // Ends the flags with the shared ones.
  void DeclareRest(Flags& flags);

  // Whatever can fail before the table is read.
  virtual absl::Status Prepare(const DatasetFlags& /*input*/) { return absl::OkStatus(); }
  virtual absl::Status Analyse(Dataset& data) = 0;

  // Prints a result as text(), or as JSON with the further members that rest(json) writes. Then
  // its warnings and those of the table, where they will be seen.
  // rest(json) writes `findings`, `notes`, `home` and the positions in forms of its own.
  template <typename Result, typename Text, typename Rest>
  absl::Status Present(const Dataset& data, const Result& result, const Text& text,
                       const Rest& rest) const {
    const std::vector<std::string> warnings =
        data.WarningsWith({result.warnings().begin(), result.warnings().end()});
    JsonWriter json;
    if (format_ == Format::kJson) {
      json.BeginObject(JsonWriter::kLines)
          .Members(result, {"warnings", "checks", "findings", "notes", "home",
                            "ungrouped_positions", "unplaced_positions"});
      WriteChecks(result.checks(), json);
      rest(json.Field("warnings", warnings));
      json.End();
    }
    absl::Status status = format_ == Format::kJson
                              ? json.Flush()
                              : Print(Paragraph(SampleSentence(result.sample(), data.source())) +
                                      ChecksLines(result.checks()) + text());
    for (const std::string& warning : warnings) Warn(warning);
    return status;
  }

 private:
  DatasetFlags input_;
  Format format_ = Format::kText;
};

}  // namespace cotail::cli
