#include "client/cli/analyses/cluster_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"

namespace cotail::cli {
namespace {

// Where all columns share a factor, most go with every cluster.
constexpr int kMostBeyondFace = 12;

std::string BeyondFaceLines(const v1::Cluster& cluster) {
  if (cluster.beyond_face().empty()) return "";
  const auto& all = cluster.beyond_face();
  std::vector<std::string> names(all.begin(), all.begin() + std::min(all.size(), kMostBeyondFace));
  if (all.size() > kMostBeyondFace) {
    names.back() += " and " + Thousands(all.size() - kMostBeyondFace) + " more";
  }
  return Flow(names, Lead("Also"));
}

std::string ConfidentColumns(const v1::Cluster& cluster, const v1::Sample& sample) {
  const v1::ClusterConfidence& confidence = cluster.confidence();
  return ColumnsWithFrequencies(cluster.face(), confidence.face_frequency(), sample) +
         Paragraph(fmt::format("stability {:.2f}; {} to {} of the extremes (95% interval)",
                               confidence.stability(), Percent(confidence.share_low()),
                               Percent(confidence.share_high())),
                   Lead("How sure"));
}

std::string OneClusterText(const client::Clustering& clustering, int index) {
  const v1::Cluster& cluster = clustering.clusters[index];
  std::string text =
      ClusterHeading(index + 1, cluster.size(), clustering.result.extremes(), cluster.face_size());
  if (cluster.face().empty()) {
    text +=
        Lead("Columns") + "none passes " + FacePhrase(clustering.result.options().face()) + "\n";
  }
  if (cluster.has_confidence()) {
    text += ConfidentColumns(cluster, clustering.result.sample());
  } else if (!cluster.face().empty()) {
    text += Grid({cluster.face().begin(), cluster.face().end()}, Lead("Columns"));
  }
  text += BeyondFaceLines(cluster) + ReviewLines(cluster.doubts(), cluster.far_tail());
  if (cluster.largest().empty()) return text;
  return text + Lead("Episodes") + Thousands(cluster.episodes()) + "\n" +
         Flow(EpisodeNames({cluster.largest().begin(), cluster.largest().end()}), Lead("Largest"));
}

std::string UngroupedText(const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
  const auto unplaced = NamesAt(result.sample(), result.unplaced_positions());
  const auto ungrouped = NamesAt(result.sample(), result.ungrouped_positions());
  std::string text;
  if (!unplaced.empty()) {
    text += "\nExtreme together, but missed by these clusters: " +
            Count(std::ssize(unplaced), "column") + "\n" + Grid(unplaced, Lead("Columns"));
  }
  const bool has_leftovers = std::ranges::any_of(
      clustering.clusters, [](const v1::Cluster& cluster) { return IsLeftover(cluster.doubts()); });
  if (!ungrouped.empty()) {
    text += "\nTied to no cluster: " + Count(std::ssize(ungrouped), "column") + "\n" +
            Grid(ungrouped, Lead("Columns"));
  } else if (unplaced.empty() && !has_leftovers) {
    text += "\nEvery column is tied to a cluster.\n";
  }
  if (std::ranges::all_of(clustering.clusters,
                          [](auto& each) { return each.beyond_face().empty(); })) {
    return text;
  }
  return text + "\n" +
         Paragraph(
             "Under \"Also\" stand the columns that the face rule leaves out, though they are "
             "significantly extreme with the cluster.");
}

std::string SeparationSentence(const client::Clustering& clustering) {
  double weakest_first = 1;
  double strongest_second = 0;
  for (const v1::Cluster& cluster : clustering.clusters) {
    weakest_first = std::min(weakest_first, cluster.first_eigenvalue());
    strongest_second = std::max(strongest_second, cluster.second_eigenvalue());
  }
  return fmt::format(
      "{} (smallest first eigenvalue {:.3g}, largest second {:.3g}).",
      clustering.result.eigenvalues_separated()
          ? "Each cluster's main direction outweighs the spread within any cluster, which is a "
            "good "
            "sign"
          : "The spread within one cluster outweighs the weakest cluster, so one may hide two",
      weakest_first, strongest_second);
}

std::string DiagnosticsText(const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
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
      clustering.clusters, [](const v1::Cluster& cluster) { return !cluster.doubts().empty(); });
  if ((!is_doubted && result.unplaced_positions().empty()) || !result.eigenvalues_separated()) {
    text += Paragraph(SeparationSentence(clustering), Lead("Spread"));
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

}  // namespace

std::string ClusterText(const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
  const v1::ClusterOptions& options = result.options();
  std::string text = Paragraph(
      ExtremesSentence(result.sample(), result.extremes(), options.extreme(), options.margin()));
  if (result.has_sweep()) text += Paragraph(ChoiceSentence(result));
  text += Paragraph(ClustersSentence(options));
  for (int i = 0; i < std::ssize(clustering.clusters); ++i) text += OneClusterText(clustering, i);
  return text + UngroupedText(clustering) + DiagnosticsText(clustering);
}

}  // namespace cotail::cli
