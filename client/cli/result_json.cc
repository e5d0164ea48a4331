#include "client/cli/result_json.h"

#include <algorithm>
#include <span>

#include "client/cli/vocabulary.h"

namespace cotail::cli {
namespace {

constexpr auto kLines = JsonWriter::kLines;

void WriteMargin(const v1::MarginOptions& margin, JsonWriter& json) {
  json.Field("margins", WordFor(margin.margins()))
      .Field("tail", WordFor(margin.tail()))
      .Field("missing", WordFor(margin.missing()));
}

void WriteExtreme(const v1::ExtremeOptions& extreme, JsonWriter& json) {
  json.FieldIf(extreme.has_fraction(), "fraction", extreme.fraction())
      .FieldIf(extreme.has_count(), "count", extreme.count())
      .Field("decluster", extreme.decluster());
}

void WriteSearch(const v1::SearchOptions& search, JsonWriter& json) {
  json.Field("restarts", search.restarts())
      .FieldIf(search.has_refine(), "refine", search.refine())
      .Field("select", WordFor(search.select()))
      .Field("seed", search.seed());
}

void WriteFindings(const v1::SweepFindings& findings, JsonWriter& json) {
  json.FieldIf(findings.has_suggested_k(), "suggested_k", findings.suggested_k())
      .Field("candidate_k", findings.candidate_k())
      .Field("reason", findings.reason());
  json.Key("points").BeginArray(kLines);
  for (const v1::SweepPoint& point : findings.points()) {
    json.BeginObject()
        .Field("method", WordFor(point.method()))
        .Field("k", point.k())
        .Field("cost", point.cost())
        .Field("mean_cosine", point.mean_cosine())
        .Field("dependence_explained", point.dependence_explained())
        .Field("smallest_cluster", point.smallest_cluster());
    json.Key("faces").BeginArray();
    for (const v1::SweepFaces& faces : point.faces()) {
      json.BeginObject()
          .Field("angle", faces.angle())
          .Field("largest_face", faces.largest_face())
          .Field("columns_covered", faces.columns_covered())
          .End();
    }
    json.End().End();
  }
  json.End();
}

void WriteCluster(const v1::Cluster& cluster, JsonWriter& json) {
  json.BeginObject(kLines)
      .Field("size", cluster.size())
      .Field("centroid", cluster.centroid())
      .Field("face", cluster.face())
      .Field("face_angle", cluster.face_angle())
      .Field("participation", cluster.participation())
      .Field("first_eigenvalue", cluster.first_eigenvalue())
      .Field("second_eigenvalue", cluster.second_eigenvalue());
  if (cluster.has_confidence()) {
    const v1::ClusterConfidence& confidence = cluster.confidence();
    json.Key("confidence")
        .BeginObject()
        .Field("stability", confidence.stability())
        .Field("share_low", confidence.share_low())
        .Field("share_high", confidence.share_high())
        .Field("face_frequency", confidence.face_frequency())
        .End();
  }
  json.End();
}

}  // namespace

void WriteSample(const v1::Sample& sample, JsonWriter& json) {
  json.Field("columns", sample.columns())
      .Field("observations", sample.observations())
      .Field("dropped_rows", sample.dropped_rows());
}

void WriteOptions(const v1::ClusterOptions& options, JsonWriter& json) {
  json.Key("options").BeginObject().Field("k", options.k());
  json.Field("method", WordFor(options.method()));
  WriteSearch(options.search(), json);
  WriteExtreme(options.extreme(), json);
  WriteMargin(options.margin(), json);
  const v1::FaceRule& face = options.face();
  json.FieldIf(face.has_angle(), "face_angle", face.angle())
      .FieldIf(face.has_level(), "face_level", face.level())
      .FieldIf(face.has_share(), "face_share", face.share())
      .Field("bootstrap", options.bootstrap().replicates())
      .Field("block_rows", std::max<std::int64_t>(options.bootstrap().block_rows(), 1))
      .End();
}

absl::Status PrintJson(const client::Clustering& clustering,
                       const std::vector<std::string>& warnings) {
  const v1::ClusterResult& result = clustering.result;
  JsonWriter json;
  WriteSample(result.sample(), json.BeginObject(kLines));
  json.Field("extremes", result.extremes()).Field("threshold", result.threshold());
  WriteOptions(result.options(), json);
  json.Field("cost", result.cost())
      .Field("mean_cosine", result.mean_cosine())
      .Field("descents", result.descents())
      .Field("descents_at_best", result.descents_at_best())
      .Field("eigenvalues_separated", result.eigenvalues_separated())
      .Field("warnings", warnings);
  if (result.has_sweep()) {
    WriteFindings(result.sweep(), json.Key("sweep").BeginObject(kLines));
    json.End();
  }
  json.Key("clusters").BeginArray(kLines);
  for (const v1::Cluster& cluster : clustering.clusters) WriteCluster(cluster, json);
  json.End().Key("assignments").BeginArray(kLines);
  for (const client::Assignment& assignment : clustering.assignments) {
    json.BeginObject()
        .Field("row", assignment.row)
        .Field("label", assignment.label)
        .Field("cluster", assignment.cluster)
        .Field("cosine", assignment.cosine)
        .Field("norm", assignment.norm)
        .End();
  }
  return json.End().End().Flush();
}

absl::Status PrintJson(const v1::SweepResult& sweep, const std::vector<std::string>& warnings) {
  const v1::SweepOptions& options = sweep.options();
  JsonWriter json;
  WriteSample(sweep.sample(), json.BeginObject(kLines));
  json.Field("extremes", sweep.extremes()).Field("threshold", sweep.threshold());
  json.Key("options").BeginObject().Field("min_k", options.min_k()).Field("max_k", options.max_k());
  json.Key("methods").BeginArray();
  for (const int method : options.methods()) json.Value(WordFor(static_cast<v1::Method>(method)));
  json.End().Field("face_angles", options.face_angles());
  WriteSearch(options.search(), json);
  WriteExtreme(options.extreme(), json);
  WriteMargin(options.margin(), json);
  WriteFindings(sweep.findings(), json.End().Field("warnings", warnings));
  return json.End().Flush();
}

absl::Status PrintJson(const client::ChiMatrix& chi, const std::vector<std::string>& warnings) {
  JsonWriter json;
  WriteSample(chi.result.sample(), json.BeginObject(kLines));
  json.Key("options").BeginObject().Field("level", chi.result.options().level());
  WriteMargin(chi.result.options().margin(), json);
  json.End().Field("warnings", warnings).Field("order", chi.result.order());
  json.Key("chi").BeginArray(kLines);
  for (std::size_t row = 0; row < chi.size(); ++row) {
    json.Value(std::span(chi.values).subspan(row * chi.size(), chi.size()));
  }
  return json.End().End().Flush();
}

absl::Status PrintJson(const client::DamexFaces& damex, const std::vector<std::string>& warnings) {
  const v1::DamexResult& result = damex.result;
  JsonWriter json;
  WriteSample(result.sample(), json.BeginObject(kLines));
  json.Field("extremes", result.extremes()).Field("threshold", result.threshold());
  json.Key("options").BeginObject().Field("share", result.options().share());
  json.Field("curve_shares", result.options().curve_shares());
  WriteExtreme(result.options().extreme(), json);
  WriteMargin(result.options().margin(), json);
  json.End().Field("warnings", warnings).Key("curve").BeginArray(kLines);
  for (const v1::DamexPoint& point : result.curve()) {
    json.BeginObject()
        .Field("share", point.share())
        .Field("faces", point.faces())
        .Field("single_row_faces", point.single_row_faces())
        .Field("largest_count", point.largest_count())
        .End();
  }
  json.End().Key("faces").BeginArray(kLines);
  for (const v1::DamexFace& face : damex.faces) {
    json.BeginObject().Field("count", face.count()).Key("face").BeginArray();
    for (const int column : face.column_positions()) json.Value(result.sample().columns(column));
    json.End().End();
  }
  return json.End().End().Flush();
}

}  // namespace cotail::cli
