#include "client/cli/analyses/cluster_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <string_view>

#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"

namespace cotail::cli {
namespace {

// The names of a cluster's largest events. A label that several extremes share, such as a year,
// gets the row beside it.
std::vector<std::string> LargestEvents(const client::Clustering& clustering, int cluster) {
  std::vector<const client::Assignment*> events;
  for (const client::Assignment& event : clustering.assignments) {
    if (event.cluster == cluster) events.push_back(&event);
  }
  const std::size_t shown = std::min(kLargestEvents, events.size());
  std::partial_sort(events.begin(), events.begin() + shown, events.end(), [](auto* a, auto* b) {
    return a->norm != b->norm ? a->norm > b->norm : a->row < b->row;
  });
  events.resize(shown);

  std::vector<std::string> names;
  for (const client::Assignment* event : events) {
    const std::string row = fmt::format("row {}", event->row + 1);
    if (event->label.empty()) {
      names.push_back(row);
    } else if (std::ranges::count(clustering.assignments, event->label,
                                  &client::Assignment::label) > 1) {
      names.push_back(fmt::format("{} ({})", event->label, row));
    } else {
      names.push_back(event->label);
    }
  }
  return names;
}

std::string ConfidentColumns(const v1::Cluster& cluster, const v1::Sample& sample) {
  const v1::ClusterConfidence& confidence = cluster.confidence();
  return ColumnsWithFrequencies(cluster.face(), confidence.face_frequency(), sample) +
         Paragraph(fmt::format("stability {:.2f}; {} to {} of the extremes (95% interval)",
                               confidence.stability(), Percent(confidence.share_low()),
                               Percent(confidence.share_high())),
                   Lead("How sure"));
}

std::string GroupText(const client::Clustering& clustering, int index) {
  const v1::Cluster& cluster = clustering.clusters[index];
  const double share =
      static_cast<double>(cluster.size()) / static_cast<double>(clustering.result.extremes());
  std::string text =
      fmt::format("\nGroup {}: {}, {} ({})\n", index + 1, Count(cluster.face_size(), "column"),
                  Count(cluster.size(), "extreme"), Percent(share));
  if (cluster.face().empty()) {
    text +=
        Lead("Columns") + "none passes " + FacePhrase(clustering.result.options().face()) + "\n";
  }
  if (cluster.has_confidence()) {
    text += ConfidentColumns(cluster, clustering.result.sample());
  } else if (!cluster.face().empty()) {
    text += Grid({cluster.face().begin(), cluster.face().end()}, Lead("Columns"));
  }
  return text + Flow(LargestEvents(clustering, index), Lead("Largest"));
}

std::string UngroupedText(const client::Clustering& clustering) {
  std::set<std::string_view> grouped;
  for (const v1::Cluster& cluster : clustering.clusters) {
    grouped.insert(cluster.face().begin(), cluster.face().end());
  }
  std::vector<std::string> others;
  for (const std::string& name : clustering.result.sample().columns()) {
    if (!grouped.contains(name)) others.push_back(name);
  }
  return UngroupedLines(others);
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
          ? "Each group's main direction outweighs the spread within any group, which is a good "
            "sign"
          : "The spread within one group outweighs the weakest group, so a group may hide two",
      weakest_first, strongest_second);
}

std::string DiagnosticsText(const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
  std::string text = "\nHow good the fit is\n";
  text += Paragraph(fmt::format("Mean cosine {:.4f} between an extreme and its group (1 is "
                                "perfect); cost {:.4f}.",
                                result.mean_cosine(), result.cost()),
                    Lead("Fit"));
  const bool is_lone = result.descents_at_best() <= 1 && result.options().k() > 1;
  text += Paragraph(
      fmt::format("{} of {} ended at these groups.{}", Thousands(result.descents_at_best()),
                  Count(result.descents(), "descent"),
                  is_lone ? " More --restarts or --refine may find better ones." : ""),
      Lead("Search"));
  text += Paragraph(SeparationSentence(clustering), Lead("Spread"));
  const v1::BootstrapOptions& bootstrap = result.options().bootstrap();
  if (bootstrap.replicates() == 0) return text;
  return text +
         Paragraph(fmt::format("{}{}. Beside a column stands the share of them that put it in "
                               "the group. A stability of 1 means the same events each time.",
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
  std::string text =
      Paragraph(ExtremesSentence(result.extremes(), options.extreme(), options.margin()));
  if (result.has_sweep()) text += Paragraph(ChoiceSentence(result));
  text += Paragraph(GroupsSentence(options));
  for (int i = 0; i < std::ssize(clustering.clusters); ++i) text += GroupText(clustering, i);
  return text + UngroupedText(clustering) + DiagnosticsText(clustering);
}

}  // namespace cotail::cli
