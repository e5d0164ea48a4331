// The table of the clusters, under the opening sentences.

#include <ranges>

#include "client/report/sections.h"
#include "client/report/timeline.h"
#include "client/report/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

std::string ShareCell(const v1::Cluster& cluster, const client::Clustering& clustering) {
  const auto size = static_cast<double>(cluster.size());
  std::string html =
      fmt::format(R"(<b>{}</b> <span class="aside">{}</span><svg class="share" aria-hidden="true">)"
                  R"(<rect width="{:.1f}%" height="100%"/></svg>)",
                  Percent(size / clustering.result.extremes()), Count(cluster.size(), "row"),
                  100 * size / clustering.clusters.front().size());
  if (cluster.has_confidence()) {
    const v1::ClusterConfidence& confidence = cluster.confidence();
    html += fmt::format(R"(<div class="aside">95% interval {}–{}<br>stability {:.2f}</div>)",
                        Percent(confidence.share_low()), Percent(confidence.share_high()),
                        confidence.stability());
  }
  return html + R"(<div class="aside">)" + Count(cluster.episodes(), "episode") + "</div>";
}

std::string FaceCell(const v1::Cluster& cluster) {
  if (cluster.face().empty()) return R"(<span class="aside">No column passes the rule.</span>)";
  std::string html =
      fmt::format("<b>{}:</b> {}", Count(cluster.face_size(), "column"),
                  NameList({cluster.face().begin(), cluster.face().end()}, kNamesInTable));
  if (const auto& beyond = cluster.beyond_face(); !beyond.empty()) {
    html += R"(<div class="aside">Also extreme with it: )" +
            NameList({beyond.begin(), beyond.end()}, kNamesInTable) + "</div>";
  }
  return html + DoubtNote(cluster.doubts());
}

}  // namespace

std::string GroupTable(const Study& study) {
  if (study.contents.clustering == nullptr) return "";
  const client::Clustering& clustering = *study.contents.clustering;
  std::string html = R"(<table id="groups"><thead><tr><th>Cluster<th>Extremes)"
                     "<th>Face, strongest first<th>Largest episodes<tbody>\n";
  for (std::size_t c = 0; c < clustering.clusters.size(); ++c) {
    const v1::Cluster& cluster = clustering.clusters[c];
    std::string events;
    for (const v1::Episode& episode : cluster.largest() | std::views::take(kEventsInTable)) {
      events += "<div>" + Name(EventName(AsEvent(episode))) + "</div>";
    }
    html +=
        fmt::format("<tr class=\"hue{}\"><th scope=\"row\">Cluster {}<td>{}<td>{}<td>{}\n",
                    c % kHues, c + 1, ShareCell(cluster, clustering), FaceCell(cluster), events);
  }
  return html + "</table>";
}

}  // namespace cotail::report
