#pragma once

#include <string>
#include <vector>

#include "client/cli/command.h"
#include "client/cli/console.h"
#include "client/cli/dataset.h"
#include "client/cli/method_flags.h"
#include "client/cli/result_json.h"

namespace cotail::cli {

// A command that analyses files or a session.
class AnalysisCommand : public Command {
 public:
  absl::Status Run() final;

 protected:
  void DeclareInput(Flags& flags);
  // Ends the flags with the shared ones. Starts within the caller's section on output.
  void DeclareRest(Flags& flags);

  // Whatever can fail before the table is read.
  virtual absl::Status Prepare(const DatasetFlags& input) = 0;
  virtual absl::Status Analyse(Dataset& data) = 0;

  bool wants_json() const { return format_ == Format::kJson; }

  // Prints a result, then its warnings and those of the table, where they will be seen.
  template <typename Result, typename Warnings>
  absl::Status Present(const Dataset& data, const Result& result, const Warnings& own_warnings,
                       std::string (*text)(const Result&, const std::string& source)) const {
    const std::vector<std::string> warnings =
        data.WarningsWith({own_warnings.begin(), own_warnings.end()});
    absl::Status status =
        wants_json() ? PrintJson(result, warnings) : Print(text(result, data.source()));
    for (const std::string& warning : warnings) Warn(warning);
    return status;
  }

 private:
  DatasetFlags input_;
  Format format_ = Format::kText;
};

}  // namespace cotail::cli
