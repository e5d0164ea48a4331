#pragma once

#include <string>
#include <vector>

#include "client/cli/analyses/result_json.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {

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

  // Prints a whole reply as text() or as JSON. Then its warnings and those of the table, where they
  // will be seen.
  template <typename Whole, typename Text>
  absl::Status Present(const Dataset& data, const Whole& whole, const Text& text) const {
    const auto& result = ResultOf(whole);
    absl::Status status = format_ == Format::kJson
                              ? PrintJson(whole, data.WarningsWith({}))
                              : Print(Paragraph(SampleSentence(result.sample(), data.source())) +
                                      ChecksLines(result.checks()) + text());
    for (const std::string& warning :
         data.WarningsWith({result.warnings().begin(), result.warnings().end()})) {
      Warn(warning);
    }
    return status;
  }

 private:
  DatasetFlags input_;
  Format format_ = Format::kText;
};

}  // namespace cotail::cli
