#include <fmt/format.h>

#include "client/cli/analyses/analysis_command.h"
#include "client/cli/analyses/report_output.h"

namespace cotail::cli {
namespace {

std::string CurveTable(const v1::SweepResult& sweep, v1::Method method, bool marks_choice) {
  const v1::SweepFindings& findings = sweep.findings();
  std::vector<std::vector<std::string>> rows{{"", "", "", "smallest"},
                                             {"k", "cost", "explains", "cluster"}};
  for (const double angle : sweep.options().face_angles()) {
    rows[0].emplace_back("angle");
    rows[1].push_back(fmt::format("{:.3g}", angle));
  }
  const std::size_t covered_width = std::to_string(sweep.sample().columns_size()).size() + 2;
  for (const v1::SweepPoint& point : findings.points()) {
    if (point.method() != method) continue;
    std::vector<std::string>& row = rows.emplace_back();
    row = {std::to_string(point.k()), fmt::format("{:.4f}", point.cost()),
           Percent(point.dependence_explained()), Thousands(point.smallest_cluster())};
    for (const v1::SweepFaces& faces : point.faces()) {
      row.push_back(
          fmt::format("{} {}", faces.largest_face(),
                      PadLeft(fmt::format("({})", faces.columns_covered()), covered_width)));
    }
    if (marks_choice && point.k() == findings.candidate_k()) {
      row.emplace_back(findings.has_suggested_k() ? "<- suggested" : "<- best");
    }
  }
  const std::string alignment = std::string(rows[1].size(), 'r') + 'l';
  return "\nBy " + MethodName(method) + "\n" + Table(std::move(rows), alignment, "  ");
}

std::string SweepText(const v1::SweepResult& sweep) {
  const v1::SweepOptions& options = sweep.options();
  const v1::SweepFindings& findings = sweep.findings();
  std::string text = Paragraph(
      ExtremesSentence(sweep.sample(), sweep.extremes(), options.extreme(), options.margin()));
  for (int i = 0; i < options.methods_size(); ++i) {
    text += CurveTable(sweep, options.methods(i), /*marks_choice=*/i == 0);
  }
  text += "\nExplains: the part of the dependence between columns that k clusters cover.\n";
  text += "Under each face angle: the columns in the largest face (and in any face).\n\n";
  text +=
      findings.has_suggested_k()
          ? fmt::format("Suggested k: {}\n", findings.suggested_k())
          : fmt::format("There is no clear k. The best candidate is {}.\n", findings.candidate_k());
  return text + Paragraph(findings.reason(), "  ");
}

class SweepCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Helps to choose the number of clusters. It clusters for each k of a range, shows how the "
        "fit and the faces change, and suggests a k or says that none is clear.",
        "cotail sweep rivers.csv\n"
        "cotail sweep rivers.csv --max-k 15 --method both --report sweep.html");
    DeclareInput(flags, request_.mutable_options());
    report_.Declare(flags);
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override {
    const v1::SweepOptions& options = request_.options();
    if (options.has_max_k() && options.max_k() < options.min_k()) {
      return UsageError(fmt::format("--max-k must be at least --min-k, which is {}, not {}",
                                    options.min_k(), options.max_k()));
    }
    return report_.Prepare(input.files);
  }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_RETURN_IF_ERROR(report_.Describe(data));
    COTAIL_ASSIGN_OR_RETURN(const v1::SweepResult sweep,
                            data.client().Sweep(data.WithSnapshot(request_), data.Call()));
    absl::Status printed = Present(data, sweep, [&] { return SweepText(sweep); });
    COTAIL_RETURN_IF_ERROR(report_.Write(data, request_, sweep));
    return printed;
  }

  v1::SweepRequest request_;
  ReportOutput report_;
};

}  // namespace

void WriteOwnMembers(const v1::SweepResult& sweep, JsonWriter& json) {
  json.Members(sweep.findings());
}

std::unique_ptr<Command> MakeSweepCommand() { return std::make_unique<SweepCommand>(); }

}  // namespace cotail::cli
