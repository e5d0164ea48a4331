#include <fmt/format.h>

#include "client/cli/analysis_command.h"
#include "client/cli/commands.h"
#include "client/cli/report_output.h"
#include "client/cli/result_file.h"
#include "client/cli/result_text.h"
#include "server/status/macros.h"

namespace cotail::cli {
namespace {

class ClusterCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Finds the groups of columns that become extreme together. It takes the most extreme "
        "rows, sorts them into k groups by which columns are large, and names each group's "
        "columns.",
        "cotail cluster rivers.csv\n"
        "cotail cluster rivers.csv -k 6 --face-angle 0.25 --report rivers.html\n"
        "cotail cluster returns.csv --tail lower --bootstrap 200 --block-rows 20\n"
        "cotail cluster --session latency --last 100000 --server localhost:50051");
    DeclareInput(flags);
    AddFitFlags(flags, request_.mutable_options());
    DeclareBootstrap(flags);

    flags.Section("Output");
    assignments_.Declare(
        flags, "--assignments", "FILE.csv",
        "Write each extreme row with its cluster. Both count from 0 there, as in JSON.");
    report_.Declare(flags);
    flags
        .AddParsed("--save-fit", "NAME", "Keep the fit in the session, for `cotail score`.",
                   NameParser(request_.mutable_save_fit()))
        .Needs("--session");
    flags.Switch("--replace-fit", "Let it replace a fit of that name.", &replace_fit_)
        .Needs("--save-fit");
    DeclareRest(flags);
  }

 private:
  void DeclareBootstrap(Flags& flags) {
    v1::BootstrapOptions* bootstrap = request_.mutable_options()->mutable_bootstrap();
    flags.Section("How sure");
    flags.AddParsed("--bootstrap", "B",
                    "Cluster B resampled tables too, to tell how often each column is in its "
                    "group, and how stable each group is. Try 200.",
                    Into<int>(AtLeast(0), [=](int b) { bootstrap->set_replicates(b); }));
    flags
        .AddParsed(
            "--block-rows", "N", "Resample runs of N rows, for a time series. Default: 1.",
            Into<std::int64_t>(AtLeast(1), [=](std::int64_t n) { bootstrap->set_block_rows(n); }))
        .Needs("--bootstrap");
  }

  absl::Status Prepare(const DatasetFlags& input) override {
    std::vector<std::string> others = input.files;
    others.insert(others.end(), {report_.path(), report_.locations_path()});
    COTAIL_RETURN_IF_ERROR(assignments_.Open(others));
    return report_.Prepare(input.files);
  }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_RETURN_IF_ERROR(report_.CheckColumns(data));
    request_.set_replace_fit(replace_fit_);
    COTAIL_ASSIGN_OR_RETURN(const client::Clustering clustering,
                            data.client().Cluster(data.Aim(request_), data.Call()));

    // Neither a file that fails nor a closed output costs the other results.
    absl::Status status;
    if (assignments_.is_wanted()) status = assignments_.Write(AssignmentsCsv(clustering));
    const absl::Status printed =
        Present(data, clustering, clustering.result.warnings(), ClusterText);
    if (!request_.save_fit().empty()) {
      Note(fmt::format("Saved the fit as {} in {}.", request_.save_fit(), data.source()));
    }
    status.Update(report_.WriteForClustering(data, clustering, request_.options()));
    status.Update(printed);
    return status;
  }

  v1::ClusterRequest request_;
  bool replace_fit_ = false;
  ResultFile assignments_;
  ReportOutput report_;
};

}  // namespace

std::unique_ptr<Command> MakeClusterCommand() { return std::make_unique<ClusterCommand>(); }

}  // namespace cotail::cli
