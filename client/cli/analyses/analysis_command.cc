#include "client/cli/analyses/analysis_command.h"

namespace cotail::cli {

void AnalysisCommand::DeclareInput(Flags& flags, api::Message* options) {
  flags.Section("Input");
  flags.Arguments("FILE",
                  "A table with a row for each observation and a column for each variable, or - "
                  "for standard input. Several files are read as one table.",
                  &input_.files);
  input_.DeclareRows(flags, "Analyse a session on the server instead of files.");
  AddOptionFlags(flags, options);
  flags.Section("Output");
}

void AnalysisCommand::DeclareRest(Flags& flags) {
  AddFormatFlag(flags, &format_);
  input_.DeclareRest(flags);
}

absl::Status AnalysisCommand::Run() {
  COTAIL_RETURN_IF_ERROR(input_.Check());
  COTAIL_RETURN_IF_ERROR(Prepare(input_));
  Dataset data(input_);
  absl::Status status = data.Open();
  if (status.ok()) status = Analyse(data);
  return data.Explain(status);
}

}  // namespace cotail::cli
