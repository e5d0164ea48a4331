#pragma once

#include <string>
#include <vector>

#include "client/cli/flags/flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/result_file.h"
#include "client/report/report.h"

namespace cotail::cli {

// --report and --locations. Without --report, the steps do nothing.
class ReportOutput {
 public:
  void Declare(Flags& flags);
  const std::string& path() const { return page_.path(); }
  const std::string& locations_path() const { return locations_path_; }

  // These two come before the long work: they open the page, read the locations and match them to
  // the columns.
  absl::Status Prepare(std::vector<std::string> inputs);
  absl::Status CheckColumns(const Dataset& data);

  // These fetch what else the page shows. A part that fails is left out, with a warning.
  // `asked` are the options as the user gave them.
  absl::Status WriteForClustering(const Dataset& data, const client::Clustering& clustering,
                                  const v1::ClusterOptions& asked);
  absl::Status WriteForSweep(const Dataset& data, const v1::SweepResult& sweep);
  absl::Status WriteForGroups(const Dataset& data, const client::Grouping& grouping);

 private:
  absl::Status Write(const Dataset& data);

  // Null after an error.
  template <typename Part>
  const Part* Optional(const Dataset& data, const absl::StatusOr<Part>& part,
                       const std::string& what);

  ResultFile page_;
  std::string locations_path_;
  report::LocationFile locations_;
  report::Contents contents_;
};

}  // namespace cotail::cli
