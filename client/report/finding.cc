// The headline and the sentences that open the page.

#include <algorithm>

#include "client/report/sections.h"
#include "client/report/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

constexpr std::size_t kNamesInSentence = 3;

std::string WhatWasDone(const Study& study) {
  const Contents& contents = study.contents;
  const auto describe = [&](const auto& result) {
    return fmt::format("The {} most extreme {}of {} were sorted by which columns were {} at once. ",
                       Thousands(result.extremes()),
                       result.options().extreme().decluster() > 0 ||
                               result.options().extreme().decluster_seconds() > 0
                           ? "separate peaks "
                           : "",
                       Count(study.sample.observations(), "row"),
                       TailWords(result.options().margin()));
  };
  return study.about_sweep() ? describe(*contents.sweep) : describe(contents.clustering->result);
}

std::string LargestCluster(const client::Clustering& clustering) {
  const v1::Cluster& largest = clustering.clusters.front();
  const std::vector<std::string> face(largest.face().begin(), largest.face().end());
  const std::string opening = clustering.clusters.size() == 1
                                  ? "The one cluster"
                                  : fmt::format("The largest cluster holds {} of them and",
                                                Percent(static_cast<double>(largest.size()) /
                                                        clustering.result.extremes()));
  if (face.empty()) return opening + " has no column that passes the rule for a face. ";
  if (IsLeftover(largest.doubts())) {
    return fmt::format("{} is only what was left over: its {} no more dependent than any others. ",
                       opening,
                       face.size() == 1 ? "column is" : Count(face.size(), "column") + " are");
  }
  if (face.size() == 1) return fmt::format("{} is {} on its own. ", opening, Name(face[0]));
  if (face.size() <= kNamesInSentence + 1) {
    return fmt::format("{} joins {}. ", opening, NameList(face, kNamesInSentence));
  }
  return fmt::format("{} joins {}, led by {}. ", opening, Count(face.size(), "column"),
                     NameList({face.begin(), face.begin() + kNamesInSentence}, kNamesInSentence));
}

std::string Coverage(const Study& study) {
  std::vector<std::string> shared;
  const v1::ClusterResult& result = study.contents.clustering->result;
  const std::vector<std::string> left_out = NamesAt(study.sample, result.ungrouped_positions());
  for (const std::size_t j : study.layout.order) {
    if (study.layout.memberships[j] > 1) shared.push_back(study.sample.columns(j));
  }
  const auto subject = [](const std::vector<std::string>& names) {
    return (names.size() <= kNamesInSentence ? NameList(names, kNamesInSentence)
                                             : Count(names.size(), "column")) +
           (names.size() == 1 ? " is" : " are");
  };
  if (const auto missed = NamesAt(study.sample, result.unplaced_positions()); !missed.empty()) {
    return fmt::format("{} extreme together, but missed by these clusters.", subject(missed));
  }
  const auto& clusters = study.contents.clustering->clusters;
  if (std::ranges::any_of(clusters, [](auto& each) { return IsLeftover(each.doubts()); }))
    return "";
  if (shared.empty() && left_out.empty()) {
    return std::ranges::all_of(clusters, [](auto& each) { return each.beyond_face().empty(); })
               ? "Every column is in exactly one face."
               : "Every column is in a face, or is extreme with one.";
  }
  if (left_out.empty()) {
    return fmt::format("Every column is in a face, and {} in more than one.", subject(shared));
  }
  if (shared.empty()) return fmt::format("No faces overlap, and {} in none.", subject(left_out));
  return fmt::format("The faces overlap: {} in more than one, while {} in none.", subject(shared),
                     subject(left_out));
}

std::string ChoiceOfK(const Study& study) {
  const client::Clustering* clustering = study.contents.clustering;
  const v1::SweepFindings* findings = study.findings;
  if (findings == nullptr) {
    return "The number of clusters was given, and not compared with others: "
           "<code>cotail sweep</code> does that. ";
  }
  const std::string comparison =
      fmt::format("<a href=\"#curves\">comparison of {} to {}</a>", findings->points().begin()->k(),
                  Count(findings->points().rbegin()->k(), "cluster"));
  if (study.about_sweep() || clustering->result.has_sweep()) {
    return findings->has_suggested_k()
               ? fmt::format("A {} suggests {}. ", comparison, findings->suggested_k())
               : fmt::format("A {} shows no clear number, so take {} as a best guess. ", comparison,
                             findings->candidate_k());
  }
  std::string verdict = "shows no clear number";
  if (findings->has_suggested_k()) {
    verdict = findings->suggested_k() == clustering->result.options().k()
                  ? "suggests the same"
                  : fmt::format("suggests {} instead", findings->suggested_k());
  }
  return fmt::format("The number of clusters was given; a {} {}. ", comparison, verdict);
}

std::string Stability(const client::Clustering& clustering) {
  const auto& clusters = clustering.clusters;
  if (!clusters.front().has_confidence()) return "";
  const auto weakest = std::ranges::min_element(
      clusters, {}, [](const v1::Cluster& cluster) { return cluster.confidence().stability(); });
  return fmt::format(
      "In <a href=\"#confidence\">{}</a> the lowest stability is cluster {}’s, at {:.2f} out of "
      "1. ",
      Count(clustering.result.options().bootstrap().replicates(), "resampled table"),
      weakest - clusters.begin() + 1, weakest->confidence().stability());
}

}  // namespace

std::string TailWords(const v1::MarginOptions& margin) {
  const std::string words = !margin.column_tails().empty()    ? "in their own tails"
                            : margin.tail() == v1::TAIL_LOWER ? "low"
                            : margin.tail() == v1::TAIL_BOTH  ? "far from zero"
                                                              : "high";
  const std::string prepared = PreparationPhrase(margin);
  return prepared.empty() ? words : words + " (" + prepared + ")";
}

std::string PointerToWarnings(const Study& study) {
  if (study.warnings.empty()) return "";
  return fmt::format(
      "Read the <a href=\"#warnings\">{}</a> before relying on this.",
      study.warnings.size() == 1 ? "warning" : Count(study.warnings.size(), "warning"));
}

std::string Headline(const Study& study) {
  const std::string columns = Count(study.sample.columns_size(), "column");
  if (!study.about_sweep()) {
    const int k = study.contents.clustering->result.options().k();
    // Any table can be cut into k clusters. Only a sweep can say that it falls into them.
    const bool borne_out = study.findings != nullptr && study.findings->suggested_k() == k;
    return fmt::format("The extremes of {}{} {}", columns, borne_out ? " fall into" : ", taken as",
                       Count(k, "cluster"));
  }
  if (!study.findings->has_suggested_k()) {
    return fmt::format("The extremes of {} show no clear number of clusters", columns);
  }
  return fmt::format("The extremes of {} suggest {}", columns,
                     Count(study.findings->suggested_k(), "cluster"));
}

std::string Finding(const Study& study) {
  const client::Clustering* clustering = study.contents.clustering;
  std::string first = WhatWasDone(study);
  std::string second;
  (study.about_sweep() ? first : second) += ChoiceOfK(study);
  if (clustering != nullptr) {
    (study.about_sweep() ? second : first) += LargestCluster(*clustering) + Coverage(study) + " ";
    second += Stability(*clustering);
  }
  if (clustering != nullptr) {
    for (const std::string& note : clustering->result.notes())
      second += EscapeHtml(study.contents.in_flag_terms(note)) + " ";
  }
  second += PointerToWarnings(study);
  return fmt::format("<p>{}</p>\n<p>{}</p>", first, second);
}

}  // namespace cotail::report
