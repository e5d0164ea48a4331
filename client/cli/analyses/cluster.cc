#include "client/cli/analyses/cluster.h"

#include <fmt/format.h>

#include <algorithm>

#include "client/cli/output/advice.h"
#include "client/table/csv_writer.h"

namespace cotail::cli {
namespace {

std::string FacePhrase(const v1::FaceRule& face) {
  if (face.has_level()) return fmt::format("face level {:g}", face.level());
  if (face.has_share()) return fmt::format("face share {:g}", face.share());
  return fmt::format("face angle {:g}", face.angle());
}

report::ColumnSet SetOfCluster(const v1::Cluster& cluster, const v1::ClusterResult& result,
                               const View& view) {
  const v1::ClusterConfidence& sure = cluster.confidence();
  report::ColumnSet set{
      .columns = view.PositionsOf(cluster.face()),
      .weights = {cluster.centroid().begin(), cluster.centroid().end()},
      .also = {cluster.beyond_face().begin(), cluster.beyond_face().end()},
      .frequency = {sure.face_frequency().begin(), sure.face_frequency().end()},
      .doubts = cluster.doubts(),
      .far_tail = cluster.far_tail(),
      .episodes = cluster.episodes(),
      .largest = {cluster.largest().begin(), cluster.largest().end()},
      .summary = ClusterSummary(cluster.size(), result.extremes(), cluster.face_size()),
      .why_empty = "none passes " + FacePhrase(result.options().face()),
      .measure = ShareOfExtremes(cluster.size(), result.clusters(0).size(), result.extremes()),
      .remark = cluster.face().empty() ? "No column passes the rule." : ""};
  if (cluster.has_confidence()) {
    const std::string stability = fmt::format("stability {:.2f}", sure.stability());
    const std::string low = Percent(sure.share_low());
    const std::string high = Percent(sure.share_high());
    set.confidence = stability + "; " + low + " to " + high + " of the extremes (95% interval)";
    set.measure.below = {"95% interval " + low + "–" + high, stability};
  }
  set.measure.below.push_back(Count(cluster.episodes(), "episode"));
  return set;
}

std::string UngroupedText(const v1::ClusterResult& result, const View& view) {
  const auto unplaced = view.NamesOf(result.unplaced_positions());
  const auto ungrouped = view.NamesOf(result.ungrouped_positions());
  std::string text;
  if (!unplaced.empty()) {
    text += ColumnLines("Extreme together, but missed by these clusters", unplaced);
  }
  if (!ungrouped.empty()) text += ColumnLines("Tied to no cluster", ungrouped);
  if (text.empty() && std::ranges::none_of(view.sets, IsLeftover, &report::ColumnSet::doubts)) {
    text = "\nEvery column is tied to a cluster.\n";
  }
  if (std::ranges::all_of(view.sets, [](auto& set) { return set.also.empty(); })) return text;
  return text + "\n" +
         Paragraph(
             "Under \"Also\" stand the columns that the face rule leaves out, though they are "
             "significantly extreme with the cluster.");
}

std::string SeparationSentence(const v1::ClusterResult& result) {
  const auto [first, second] = EigenvaluesOf(result);
  return fmt::format(
      "{} (smallest first eigenvalue {:.3g}, largest second {:.3g}).",
      result.eigenvalues_separated()
          ? "Each cluster's main direction outweighs the spread within any cluster, which is a "
            "good sign"
          : "The spread within one cluster outweighs the weakest cluster, so one may hide two",
      first, second);
}

std::string DiagnosticsText(const v1::ClusterResult& result) {
  std::string text = "\nHow good the fit is\n";
  text += Paragraph(fmt::format("Mean cosine {:.4f} between an extreme and its cluster (1 is "
                                "perfect); cost {:.4f}.",
                                result.mean_cosine(), result.cost()),
                    Lead("Fit"));
  const bool is_lone = result.descents_at_best() <= 1 && result.options().k() > 1;
  text += Paragraph(
      fmt::format("{} of {} ended at these clusters.{}", Thousands(result.descents_at_best()),
                  Count(result.descents(), "descent"),
                  is_lone ? " More --restarts or --refine may find better ones." : ""),
      Lead("Search"));
  // Columns that are extreme one at a time separate the eigenvalues too.
  const bool is_doubted = std::ranges::any_of(
      result.clusters(), [](const v1::Cluster& cluster) { return !cluster.doubts().empty(); });
  if ((!is_doubted && result.unplaced_positions().empty()) || !result.eigenvalues_separated()) {
    text += Paragraph(SeparationSentence(result), Lead("Spread"));
  }
  const v1::BootstrapOptions& bootstrap = result.options().bootstrap();
  if (bootstrap.replicates() == 0) return text;
  return text +
         Paragraph(fmt::format("{}{}. Beside a column stands the fraction of them that put it in "
                               "the face. A stability of 1 means the same extremes each time.",
                               Count(bootstrap.replicates(), "resampled table"),
                               bootstrap.block_rows() > 1
                                   ? ", in blocks of " + Count(bootstrap.block_rows(), "row")
                                   : ""),
                   Lead("Bootstrap"));
}

std::string AssignmentsCsv(const v1::ClusterResult& result) {
  table::CsvWriter csv;
  csv.Text("row").Text("label").Text("cluster").Text("cosine").Text("norm").EndRow();
  for (const v1::Assignment& row : result.assignments()) {
    csv.Integer(row.row()).Text(row.label()).Integer(row.cluster());
    csv.Number(row.cosine()).Number(row.norm()).EndRow();
  }
  return csv.Take();
}

void WriteClusters(const v1::ClusterResult& result, JsonWriter& json) {
  json.Key("notes").BeginArray();
  for (const std::string& note : result.notes()) json.Value(InFlagTerms(note));
  json.End().Field("ungrouped", NamesAt(result.sample(), result.ungrouped_positions()));
  json.Field("unplaced", NamesAt(result.sample(), result.unplaced_positions()));
  json.Key("clusters").BeginArray(JsonWriter::kLines);
  for (const v1::Cluster& cluster : result.clusters()) json.Value(cluster, JsonWriter::kLines);
  json.End().Key("assignments").BeginArray(JsonWriter::kLines);
  for (const v1::Assignment& row : result.assignments()) {  // Too many to write by reflection.
    json.BeginObject().Field("row", row.row()).Field("label", row.label());
    json.Field("cluster", row.cluster()).Field("cosine", row.cosine()).Field("norm", row.norm());
    json.End();
  }
  json.End();
}

bool ResamplesRows(const v1::ClusterRequest& request) {
  return request.options().bootstrap().replicates() > 0;
}

const bool kHasCluster = Register({
    .name = "cluster",
    .summary = "Sort the extreme rows into k clusters, as the paper does.",
    .description =
        "Finds what kinds of extreme event there are. It takes the most extreme rows, sorts them "
        "into k clusters by which columns are large, and names each cluster's face: the columns "
        "that lead it.",
    .examples = "cotail cluster rivers.csv\n"
                "cotail cluster rivers.csv -k 6 --face-angle 0.25 --report rivers.html\n"
                "cotail cluster returns.csv --tail lower --bootstrap 200 --block-rows 20\n"
                "cotail cluster --session latency --last 100000 --server localhost:50051",
    .view = ClusterView,
    .page = ClusterPage,
    .has_maps = true,
    .files = {{"--assignments", "FILE.csv",
               "Write each extreme row with its cluster. Both count from 0 there, as in JSON.",
               AssignmentsCsv}},
    .own_fields = {"notes", "ungrouped_positions", "unplaced_positions", "clusters", "assignments"},
    .json = WriteClusters,
    .reads_cells = ResamplesRows,
});

}  // namespace

std::string ChoiceSentence(const v1::ClusterResult& result) {
  return fmt::format("{} k = {} (-k sets another). {}",
                     result.sweep().has_suggested_k() ? "Took the suggested"
                                                      : "With no clear k, took the best candidate,",
                     result.options().k(), result.sweep().reason());
}

std::string ClustersSentence(const v1::ClusterOptions& options) {
  return fmt::format("Found {} by {}, at {}.", Count(options.k(), "cluster"),
                     MethodName(options.method()), FacePhrase(options.face()));
}

std::string ClusterSummary(std::int64_t size, std::int64_t extremes, int face_size) {
  return fmt::format("{} ({}), with a face of {}", Count(size, "extreme"),
                     Percent(static_cast<double>(size) / static_cast<double>(extremes)),
                     Count(face_size, "column"));
}

std::pair<double, double> EigenvaluesOf(const v1::ClusterResult& result) {
  double first = 1;
  double second = 0;
  for (const v1::Cluster& cluster : result.clusters()) {
    first = std::min(first, cluster.first_eigenvalue());
    second = std::max(second, cluster.second_eigenvalue());
  }
  return {first, second};
}

View ClusterView(const v1::ClusterResult& result) {
  View view(result.sample(), "cluster");
  const v1::ClusterOptions& options = result.options();
  const int k = options.k();
  Require(k >= 1 && result.clusters_size() == k, "its clusters");
  Require(
      result.extremes() >= k && result.assignments_size() == result.extremes() &&
          std::ranges::all_of(result.assignments(),
                              [&](auto& row) { return row.cluster() >= 0 && row.cluster() < k; }),
      "its assignments");
  Require(!result.has_sweep() || !result.sweep().points().empty(), "its sweep's points");
  for (const v1::Cluster& cluster : result.clusters())
    view.Add(SetOfCluster(cluster, result, view));

  view.opening = Paragraph(
      ExtremesSentence(view.sample, result.extremes(), options.extreme(), options.margin()));
  if (result.has_sweep()) view.opening += Paragraph(ChoiceSentence(result));
  view.opening += Paragraph(ClustersSentence(options));
  view.closing = UngroupedText(result, view) + DiagnosticsText(result);
  view.summaries_count_episodes = false;
  view.notes.assign(result.notes().begin(), result.notes().end());
  return view;
}

}  // namespace cotail::cli
