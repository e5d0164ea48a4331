#pragma once

#include <string>
#include <vector>

#include "client/cli/analyses/report_builder.h"
#include "client/cli/flags/flags.h"
#include "client/cli/input/dataset.h"
#include "client/cli/output/result_file.h"

namespace cotail::cli {

// --report and --locations. Without --report, the steps do nothing.
class ReportOutput {
 public:
  void Declare(Flags& flags);
  const std::string& path() const { return page_.path(); }
  const std::string& locations_path() const { return locations_path_; }

  // These two come before the long work: they open the page and read the locations, and then note
  // what the page tells of the table and match the locations to its columns.
  absl::Status Prepare(std::vector<std::string> inputs);
  absl::Status Describe(const Dataset& data);

  // `asked` holds the options as the user gave them.
  template <typename Request, typename Whole>
  absl::Status Write(const Dataset& data, const Request& asked, const Whole& whole) {
    if (!page_.is_wanted()) return absl::OkStatus();
    DatasetCalls calls(data);
    return page_.Write(ReportBuilder(contents_, calls).Page(data.WithSnapshot(asked), whole));
  }

 private:
  class DatasetCalls : public FurtherCalls {
   public:
    explicit DatasetCalls(const Dataset& data) : data_(data) {}

    absl::StatusOr<client::Clustering> Cluster(const v1::ClusterRequest& request) override {
      return Explained(data_.client().Cluster(request, data_.Call()));
    }
    absl::StatusOr<v1::SweepResult> Sweep(const v1::SweepRequest& request) override {
      return Explained(data_.client().Sweep(request, data_.Call()));
    }
    absl::StatusOr<client::ChiMatrix> Chi(const v1::ChiRequest& request) override {
      return Explained(data_.client().Chi(request, data_.Call()));
    }

   private:
    template <typename Whole>
    absl::StatusOr<Whole> Explained(absl::StatusOr<Whole> whole) const {
      if (whole.ok()) return whole;
      return data_.Explain(whole.status());
    }

    const Dataset& data_;
  };

  ResultFile page_;
  std::string locations_path_;
  report::LocationFile locations_;
  report::Contents contents_;
};

}  // namespace cotail::cli
