#include "client/cli/output/fit_summary.h"

#include <fmt/format.h>

#include <vector>

#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"

namespace cotail::cli {
namespace {

std::vector<std::string> FaceNames(const v1::Fit& fit, const v1::FitCluster& cluster) {
  std::vector<std::string> names;
  for (const int column : cluster.face_positions()) names.push_back(fit.sample().columns(column));
  return names;
}

}  // namespace

std::string FitGroupsText(const v1::Fit& fit) {
  std::string text;
  int number = 0;
  for (const v1::FitCluster& cluster : fit.clusters()) {
    text += fmt::format(
        "\nGroup {}: {}, {} ({})\n", ++number, Count(cluster.face_positions_size(), "column"),
        Count(cluster.size(), "extreme"),
        Percent(static_cast<double>(cluster.size()) / static_cast<double>(fit.extremes())));
    if (!cluster.face_positions().empty()) text += Grid(FaceNames(fit, cluster), "  ");
  }
  return text;
}

void WriteFit(const v1::Fit& fit, JsonWriter& json) {
  const bool is_whole = !fit.clusters().empty();
  json.Members(fit.sample(), {"session", "session_uid", "range", is_whole ? "" : "columns"});
  json.Members(fit, {"name", "create_time", "sample", "clusters"});
  if (!is_whole) return;
  json.Key("clusters").BeginArray(JsonWriter::kLines);
  for (const v1::FitCluster& cluster : fit.clusters()) {
    json.BeginObject().Field("size", cluster.size()).Field("face", FaceNames(fit, cluster)).End();
  }
  json.End();
}

}  // namespace cotail::cli
