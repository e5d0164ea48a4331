#include "client/cli/fit_summary.h"

#include <fmt/format.h>

#include <vector>

#include "client/cli/layout.h"
#include "client/cli/result_json.h"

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
  if (is_whole) json.Field("columns", fit.sample().columns());
  json.Field("observations", fit.sample().observations())
      .Field("dropped_rows", fit.sample().dropped_rows())
      .Field("extremes", fit.extremes())
      .Field("threshold", fit.threshold());
  WriteOptions(fit.options(), json);
  json.Field("cost", fit.cost()).Field("mean_cosine", fit.mean_cosine());
  if (!is_whole) return;
  json.Key("clusters").BeginArray(JsonWriter::kLines);
  for (const v1::FitCluster& cluster : fit.clusters()) {
    json.BeginObject().Field("size", cluster.size()).Field("face", FaceNames(fit, cluster)).End();
  }
  json.End();
}

}  // namespace cotail::cli
