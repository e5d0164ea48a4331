#include "client/cli/analyses/report_output.h"

#include "client/cli/output/console.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {

void ReportOutput::Declare(Flags& flags) {
  contents_.arguments = flags.typed();
  page_.Declare(flags, "--report", "FILE.html",
                "Write a page with charts, which needs no network.");
  flags
      .Add(
          "--locations", "FILE",
          "Add maps to the page, from a table headed column, longitude, latitude and perhaps name.",
          &locations_path_)
      .Needs("--report");
}

absl::Status ReportOutput::Prepare(std::vector<std::string> inputs) {
  inputs.push_back(locations_path_);
  COTAIL_RETURN_IF_ERROR(page_.Open(inputs));
  if (locations_path_.empty()) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(locations_, report::ReadLocations(locations_path_));
  for (const std::string& note : locations_.notes) Note(note);
  return absl::OkStatus();
}

absl::Status ReportOutput::Describe(const Dataset& data) {
  contents_.source = data.source();
  contents_.notes = data.notes();
  contents_.warnings = data.WarningsWith({});
  if (!locations_path_.empty()) return AddLocations(locations_, data.columns(), contents_);
  if (data.understanding() != nullptr)
    contents_.locations = report::LocationsOf(*data.understanding());
  return absl::OkStatus();
}

}  // namespace cotail::cli
