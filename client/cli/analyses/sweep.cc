#include <fmt/format.h>

#include "client/cli/analyses/cluster.h"
#include "client/cli/flags/command.h"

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

View SweepView(const v1::SweepResult& sweep) {
  View view(sweep.sample(), "cluster");
  const v1::SweepOptions& options = sweep.options();
  const v1::SweepFindings& findings = sweep.findings();
  Require(!options.methods().empty() && !findings.points().empty(), "its points");
  std::string& text = view.opening = Paragraph(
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
  text += Paragraph(findings.reason(), "  ");
  return view;
}

void WriteFindings(const v1::SweepResult& sweep, JsonWriter& json) {
  json.Members(sweep.findings());
}

absl::Status CheckRangeOfK(const v1::SweepRequest& request) {
  const v1::SweepOptions& options = request.options();
  if (!options.has_max_k() || options.max_k() >= options.min_k()) return absl::OkStatus();
  return UsageError(fmt::format("--max-k must be at least --min-k, which is {}, not {}",
                                options.min_k(), options.max_k()));
}

const bool kHasSweep = Register({
    .name = "sweep",
    .summary = "Choose the number of clusters.",
    .description =
        "Helps to choose the number of clusters. It clusters for each k of a range, shows how the "
        "fit and the faces change, and suggests a k or says that none is clear.",
    .examples = "cotail sweep rivers.csv\n"
                "cotail sweep rivers.csv --max-k 15 --method both --report sweep.html",
    .view = SweepView,
    .page = SweepPage,
    .has_maps = true,
    .own_fields = {"findings"},
    .json = WriteFindings,
    .check = CheckRangeOfK,
});

}  // namespace

}  // namespace cotail::cli
