#include <fmt/format.h>

#include <algorithm>

#include "client/cli/analyses/analysis_command.h"
#include "client/cli/analyses/report_output.h"
#include "client/cli/analyses/save_fit.h"

namespace cotail::cli {
namespace {

std::string OneGroupText(const client::Grouping& grouping, std::size_t g) {
  const v1::Group& group = grouping.groups[g];
  std::string indent;
  for (const v1::Group* at = &group; at->has_parent(); at = &grouping.groups[at->parent()])
    indent += "    ";
  const auto lead = [&](const char* heading) { return Lead(heading, indent); };
  std::string text =
      fmt::format("\n{}Group {}{}: {}, {} (chi {:.2f}), {}\n", indent, g + 1,
                  group.has_parent() ? fmt::format(", within {}", group.parent() + 1) : "",
                  Count(group.columns_size(), "column"), group.tightness(), group.chi(),
                  Count(group.episodes(), "episode"));
  if (group.has_confidence()) {
    text += ColumnsWithFrequencies(group.columns(), group.confidence().frequency(),
                                   grouping.result.sample(), indent);
    text += lead("How sure") + fmt::format("stability {:.2f}\n", group.confidence().stability());
  } else {
    text += Grid({group.columns().begin(), group.columns().end()}, lead("Columns"));
  }
  text += Paragraph(TogetherPhrase(group.together()), lead("Together"));
  text += ReviewLines(group.doubts(), group.far_tail(), indent);
  return grouping.episodes[g].empty()
             ? text
             : text + Flow(EpisodeNames(grouping.episodes[g]), lead("Largest"));
}

std::string Legend(const v1::GroupsOptions& options) {
  std::string text = "\nHow to read this\n";
  const int replicates = options.bootstrap().replicates();
  text += Paragraph(
      "The strongest come first." + (replicates == 0 ? ""
                                                     : " Beside each stands the fraction of " +
                                                           Count(replicates, "resampled table") +
                                                           " that put it in the group."),
      Lead("Columns"));
  text += Paragraph(
      "How often one column of the group is in its most extreme tenth when another is: 0.1 by "
      "chance, and 1 for always.",
      Lead("Chi"));
  text += Paragraph(
      "Whether chi stays as the level rises, or falls as it would if the columns were only "
      "correlated.",
      Lead("Far tail"));
  text += Paragraph("A run of nearby rows in which the group is extreme.", Lead("Episode"));
  return text + Paragraph("How often half or more of its columns pass their 99% levels at once.",
                          Lead("Together"));
}

std::string GroupingText(const client::Grouping& grouping) {
  const std::string common = CommonSentence(grouping);
  std::string text = Paragraph(
      fmt::format("Compared every pair of columns ({}), and found {}.{}",
                  MarginPhrase(grouping.result.options().margin()), GroupCount(grouping),
                  grouping.groups.empty() && common.empty()
                      ? " No columns are extreme together more often than chance explains."
                      : ""));
  if (!common.empty()) text += Paragraph(common);
  if (grouping.groups.empty()) return text;
  for (std::size_t g = 0; g < grouping.groups.size(); ++g) text += OneGroupText(grouping, g);
  return text + UngroupedLines(UngroupedColumns(grouping)) + Legend(grouping.result.options());
}

class GroupsCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Finds which columns become extreme together, with nothing to tune. Groups may overlap and "
        "nest, and a column may be in none. What is common to all columns is kept apart. A missing "
        "cell "
        "costs no row.",
        "cotail groups rivers.csv\n"
        "cotail groups returns.csv --tail lower --bootstrap 200 --report losses.html\n"
        "cotail groups --session latency --save-fit usual --server localhost:50051");
    DeclareInput(flags, request_.mutable_options());
    report_.Declare(flags);
    save_.Declare(flags);
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override { return report_.Prepare(input.files); }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_RETURN_IF_ERROR(report_.Describe(data));
    COTAIL_ASSIGN_OR_RETURN(
        const client::Grouping grouping,
        data.client().Groups(data.WithSnapshot(save_.AddTo(request_)), data.Call()));
    absl::Status printed = Present(data, grouping, [&] { return GroupingText(grouping); });
    save_.NoteSaved(data);
    COTAIL_RETURN_IF_ERROR(report_.Write(data, request_, grouping));
    return printed;
  }

  v1::GroupsRequest request_;
  ReportOutput report_;
  SaveFitFlags save_;
};

}  // namespace

void WriteOwnMembers(const client::Grouping& grouping, JsonWriter& json) {
  json.Key("home").BeginArray();
  for (const int home : grouping.result.home()) home < 0 ? json.Null() : json.Value(home);
  json.End().Field("ungrouped", UngroupedColumns(grouping));
  json.Key("groups").BeginArray(JsonWriter::kLines);
  for (std::size_t g = 0; g < grouping.groups.size(); ++g) {
    json.BeginObject(JsonWriter::kLines).Members(grouping.groups[g]);
    json.Key("largest").BeginArray(JsonWriter::kLines);
    for (const v1::Episode& episode : grouping.episodes[g])
      json.BeginObject().Members(episode, {"group"}).End();
    json.End().End();
  }
  json.End();
}

std::unique_ptr<Command> MakeGroupsCommand() { return std::make_unique<GroupsCommand>(); }

}  // namespace cotail::cli
