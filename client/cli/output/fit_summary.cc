#include "client/cli/output/fit_summary.h"

#include <fmt/format.h>

#include <vector>

#include "client/cli/analyses/cluster.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"

namespace cotail::cli {

std::string FitText(const v1::Fit& fit, const std::string& source) {
  std::string text = Paragraph(SampleSentence(fit.sample(), source));
  if (fit.has_grouping()) {
    text += Paragraph(fmt::format("Compared every pair of columns ({}), and found {}.",
                                  MarginPhrase(fit.grouping().options().margin()),
                                  Count(fit.grouping().group_count(), "group")));
  } else {
    text += Paragraph(ExtremesSentence(fit.sample(), fit.extremes(), fit.options().extreme(),
                                       fit.options().margin())) +
            Paragraph(ClustersSentence(fit.options()));
  }
  int number = 0;
  for (const v1::FitCluster& cluster : fit.clusters()) {
    text +=
        fmt::format("\nCluster {}: {}\n", ++number,
                    ClusterSummary(cluster.size(), fit.extremes(), cluster.face_positions_size()));
    if (!cluster.face_positions().empty())
      text += Grid(NamesAt(fit.sample(), cluster.face_positions()), "  ");
  }
  for (const v1::FitGroup& group : fit.grouping().groups()) {
    text += fmt::format("\nGroup {}{}: {}\n", ++number,
                        group.has_parent() ? fmt::format(", within {}", group.parent() + 1) : "",
                        Count(group.column_positions_size(), "column"));
    text += Grid(NamesAt(fit.sample(), group.column_positions()), "  ");
  }
  return text;
}

void WriteFit(const v1::Fit& fit, JsonWriter& json) {
  const bool is_whole = !fit.sample().columns().empty();
  json.Members(fit.sample(),
               {"session", "session_uid", "range", "revision", is_whole ? "" : "columns"});
  if (fit.has_grouping()) {
    json.Members(fit.grouping(), {"groups"});
  } else {
    json.Members(fit, {"name", "create_time", "sample", "clusters"});
  }
  if (!is_whole) return;
  json.Key(fit.has_grouping() ? "groups" : "clusters").BeginArray(JsonWriter::kLines);
  for (const v1::FitCluster& cluster : fit.clusters()) {
    json.BeginObject()
        .Field("size", cluster.size())
        .Field("face", NamesAt(fit.sample(), cluster.face_positions()))
        .End();
  }
  for (const v1::FitGroup& group : fit.grouping().groups()) {
    json.BeginObject()
        .Field("columns", NamesAt(fit.sample(), group.column_positions()))
        .Members(group, {"column_positions"})
        .End();
  }
  json.End();
}

}  // namespace cotail::cli
