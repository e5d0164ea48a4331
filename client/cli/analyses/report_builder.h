#pragma once

// Decides what else a result's page shows, fetches it, and makes the page.

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/report/report.h"

namespace cotail::cli {

// Runs analyses of the table that a result came from. Errors are worded for the user.
class FurtherCalls {
 public:
  virtual ~FurtherCalls() = default;

  virtual absl::StatusOr<client::Clustering> Cluster(const v1::ClusterRequest& request) = 0;
  virtual absl::StatusOr<v1::SweepResult> Sweep(const v1::SweepRequest& request) = 0;
  virtual absl::StatusOr<client::ChiMatrix> Chi(const v1::ChiRequest& request) = 0;
};

// Makes one page.
class ReportBuilder {
 public:
  // `contents` tell of the run, and hold no result yet. `calls` must outlive this.
  ReportBuilder(report::Contents contents, FurtherCalls& calls);

  // `asked` is the request that gave the result. A part that cannot be fetched is left out, with a
  // warning.
  std::string Page(const v1::ClusterRequest& asked, const client::Clustering& clustering);
  std::string Page(const v1::SweepRequest& asked, const v1::SweepResult& sweep);
  std::string Page(const v1::GroupsRequest& asked, const client::Grouping& grouping);

 private:
  template <typename Asked, typename Result>
  std::string PageWithChi(const Asked& asked, const Result& result);

  // Null after an error.
  template <typename Part>
  const Part* Optional(const absl::StatusOr<Part>& part, const std::string& what);

  report::Contents contents_;
  FurtherCalls& calls_;
};

// Adds the maps' places to `contents`, with the file's notes and a warning of `columns` that have
// no place. Fails if none has.
absl::Status AddLocations(const report::LocationFile& file, const std::vector<std::string>& columns,
                          report::Contents& contents);

}  // namespace cotail::cli
