#include "client/cli/analyses/analysis_command.h"
#include "client/cli/analyses/cluster_text.h"
#include "client/cli/analyses/report_output.h"
#include "client/cli/analyses/save_fit.h"
#include "client/cli/output/advice.h"
#include "client/table/csv_writer.h"

namespace cotail::cli {
namespace {

std::string AssignmentsCsv(const client::Clustering& clustering) {
  table::CsvWriter csv;
  csv.Text("row").Text("label").Text("cluster").Text("cosine").Text("norm").EndRow();
  for (const client::Assignment& assignment : clustering.assignments) {
    csv.Integer(assignment.row).Text(assignment.label).Integer(assignment.cluster);
    csv.Number(assignment.cosine).Number(assignment.norm).EndRow();
  }
  return csv.Take();
}

class ClusterCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Finds what kinds of extreme event there are. It takes the most extreme rows, sorts them "
        "into k clusters by which columns are large, and names each cluster's face: the columns "
        "that lead it.",
        "cotail cluster rivers.csv\n"
        "cotail cluster rivers.csv -k 6 --face-angle 0.25 --report rivers.html\n"
        "cotail cluster returns.csv --tail lower --bootstrap 200 --block-rows 20\n"
        "cotail cluster --session latency --last 100000 --server localhost:50051");
    DeclareInput(flags, request_.mutable_options());
    assignments_.Declare(
        flags, "--assignments", "FILE.csv",
        "Write each extreme row with its cluster. Both count from 0 there, as in JSON.");
    report_.Declare(flags);
    save_.Declare(flags);
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override {
    std::vector<std::string> others = input.files;
    others.insert(others.end(), {report_.path(), report_.locations_path()});
    COTAIL_RETURN_IF_ERROR(assignments_.Open(others));
    return report_.Prepare(input.files);
  }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_RETURN_IF_ERROR(report_.Describe(data));
    COTAIL_ASSIGN_OR_RETURN(
        const client::Clustering clustering,
        data.client().Cluster(data.WithSnapshot(save_.AddTo(request_)), data.Call()));

    // Neither a file that fails nor a closed output costs the other results.
    absl::Status status;
    if (assignments_.is_wanted()) status = assignments_.Write(AssignmentsCsv(clustering));
    const absl::Status printed = Present(data, clustering, [&] { return ClusterText(clustering); });
    for (const std::string& note : clustering.result.notes()) Note(InFlagTerms(note));
    save_.NoteSaved(data);
    status.Update(report_.Write(data, request_, clustering));
    status.Update(printed);
    return status;
  }

  v1::ClusterRequest request_;
  SaveFitFlags save_;
  ResultFile assignments_;
  ReportOutput report_;
};

}  // namespace

void WriteOwnMembers(const client::Clustering& clustering, JsonWriter& json) {
  json.Key("notes").BeginArray();
  for (const std::string& note : clustering.result.notes()) json.Value(InFlagTerms(note));
  const v1::ClusterResult& result = clustering.result;
  json.End().Field("ungrouped", NamesAt(result.sample(), result.ungrouped_positions()));
  json.Field("unplaced", NamesAt(result.sample(), result.unplaced_positions()));
  json.Key("clusters").BeginArray(JsonWriter::kLines);
  for (const v1::Cluster& cluster : clustering.clusters) json.Value(cluster, JsonWriter::kLines);
  json.End().Key("assignments").BeginArray(JsonWriter::kLines);
  for (const auto& [row, label, cluster, cosine, norm] : clustering.assignments) {
    json.BeginObject().Field("row", row).Field("label", label).Field("cluster", cluster);
    json.Field("cosine", cosine).Field("norm", norm).End();
  }
  json.End();
}

std::unique_ptr<Command> MakeClusterCommand() { return std::make_unique<ClusterCommand>(); }

}  // namespace cotail::cli
