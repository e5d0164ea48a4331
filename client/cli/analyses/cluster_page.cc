// The pages of a clustering and of a sweep.

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "client/cli/analyses/chi.h"
#include "client/cli/analyses/cluster.h"
#include "client/cli/output/advice.h"
#include "cotail/core/faces.h"
#include "cotail/core/sweep.h"

namespace cotail::cli {
namespace {

using report::Json;
using report::Name;
using report::NameList;

constexpr std::size_t kNamesInSentence = 3;
constexpr int kSliderSteps = 100;  // The slider stops at 0.01, 0.02, ... 0.99.
// Above this many cells among the extremes, the curves would take far longer than the fit.
constexpr double kLargestExtraSweep = 2e6;

constexpr char kPaperCredit[] =
    "The method is from Fomichov and Ivanovs, <cite>Spherical clustering in detection of groups of "
    "concomitant extremes</cite>, arXiv:2103.11475.";

// It stays in sight over the figures inside #adjustable.
constexpr char kSlider[] = R"(<div id="adjustable" hidden><div id="controls">
<label for="angle">Face angle</label>
<span class="aside">more columns</span>
<input id="angle" type="range" min="0.01" max="0.99" step="0.01" autocomplete="off">
<span class="aside">fewer</span>
<output id="rule" for="angle"></output>
<button id="reset" type="button"></button>
</div>)";

std::string LargestCluster(const v1::ClusterResult& result) {
  const v1::Cluster& largest = result.clusters(0);
  const std::vector<std::string> face(largest.face().begin(), largest.face().end());
  const std::string opening =
      result.clusters_size() == 1
          ? "The one cluster"
          : fmt::format("The largest cluster holds {} of them and",
                        Percent(static_cast<double>(largest.size()) / result.extremes()));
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

std::string Coverage(const v1::ClusterResult& result, const View& view) {
  std::vector<int> faces(view.width());
  for (const report::ColumnSet& set : view.sets) {
    for (const int j : set.columns) ++faces[j];
  }
  std::vector<int> in_several = LayOut(view).order;
  std::erase_if(in_several, [&](int j) { return faces[j] < 2; });
  const std::vector<std::string> shared = view.NamesOf(in_several);
  const std::vector<std::string> left_out = view.NamesOf(result.ungrouped_positions());
  const auto subject = [](const std::vector<std::string>& names) {
    return (names.size() <= kNamesInSentence ? NameList(names, kNamesInSentence)
                                             : Count(names.size(), "column")) +
           (names.size() == 1 ? " is" : " are");
  };
  if (const auto missed = view.NamesOf(result.unplaced_positions()); !missed.empty()) {
    return fmt::format("{} extreme together, but missed by these clusters.", subject(missed));
  }
  if (std::ranges::any_of(view.sets, IsLeftover, &report::ColumnSet::doubts)) return "";
  if (shared.empty() && left_out.empty()) {
    return std::ranges::all_of(view.sets, [](auto& set) { return set.also.empty(); })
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

std::string Stability(const v1::ClusterResult& result) {
  const auto& clusters = result.clusters();
  if (!clusters[0].has_confidence()) return "";
  const auto weakest = std::ranges::min_element(
      clusters, {}, [](const v1::Cluster& cluster) { return cluster.confidence().stability(); });
  return fmt::format(
      "In <a href=\"#confidence\">{}</a> the lowest stability is cluster {}’s, at {:.2f} out of "
      "1. ",
      Count(result.options().bootstrap().replicates(), "resampled table"),
      weakest - clusters.begin() + 1, weakest->confidence().stability());
}

std::string StabilityAndNotes(const v1::ClusterResult& result) {
  std::string html = Stability(result);
  for (const std::string& note : result.notes()) html += report::Sentence(InFlagTerms(note)) + " ";
  return html;
}

// `given_k` is 0 if the sweep chose.
std::string ChoiceOfK(const v1::SweepFindings& findings, int given_k = 0) {
  if (findings.points().empty()) {
    return "The number of clusters was given, and not compared with others: "
           "<code>cotail sweep</code> does that. ";
  }
  const std::string comparison =
      fmt::format("<a href=\"#curves\">comparison of {} to {}</a>", findings.points().begin()->k(),
                  Count(findings.points().rbegin()->k(), "cluster"));
  if (given_k == 0) {
    return findings.has_suggested_k()
               ? fmt::format("A {} suggests {}. ", comparison, findings.suggested_k())
               : fmt::format("A {} shows no clear number, so take {} as a best guess. ", comparison,
                             findings.candidate_k());
  }
  const std::string verdict = !findings.has_suggested_k() ? "shows no clear number"
                              : findings.suggested_k() == given_k
                                  ? "suggests the same"
                                  : fmt::format("suggests {} instead", findings.suggested_k());
  return fmt::format("The number of clusters was given; a {} {}. ", comparison, verdict);
}

// The page holds no rule for faces, so it cannot disagree with core. A face at any angle is the
// start of the face at the narrowest, so each stop of the slider needs only a size.
Json SliderData(const v1::ClusterResult& result) {
  const v1::FaceRule& rule = result.options().face();
  Json data;
  data["rule"] = rule.has_level()   ? Json{{"kind", "level"}, {"value", rule.level()}}
                 : rule.has_share() ? Json{{"kind", "share"}, {"value", rule.share()}}
                                    : Json{{"kind", "angle"}, {"value", rule.angle()}};
  for (const v1::Cluster& cluster : result.clusters()) {
    const std::span<const double> centroid(cluster.centroid().data(), cluster.centroid().size());
    const auto face_at = [&](int step) {
      return core::FindFace(centroid, {.value = static_cast<double>(step) / kSliderSteps}).columns;
    };
    std::vector<std::size_t> sizes;
    for (int step = 1; step < kSliderSteps; ++step) sizes.push_back(face_at(step).size());
    data["faces"].push_back(
        {{"angle", cluster.face_angle()}, {"ranking", face_at(1)}, {"sizes", sizes}});
  }
  return data;
}

void AddClusterFigures(const v1::ClusterResult& result, Draft& page) {
  page.data["slider"] = SliderData(result);
  page.figures += kSlider;
  AddWeights(page,
             {"Weight", "Which columns lead each cluster",
              "A bar is a column’s weight in a cluster, each cluster on a scale of its own. Solid "
              "bars are the cluster’s <dfn>face</dfn>: the columns that become extreme together. "
              "<span id=\"rule-meaning\"></span>",
              /*is_share=*/false},
             "face");
  std::vector<std::vector<double>> participation;
  for (const v1::Cluster& cluster : result.clusters()) {
    participation.emplace_back(cluster.participation().begin(), cluster.participation().end());
  }
  AddBars(
      page, "participation",
      {"Participation", "How often each column takes part",
       "A bar is the fraction of a cluster’s extremes in which the column was in its own most "
       "extreme tenth, up to 100% at the dotted line. A column with no tie to the cluster comes "
       "to about 10%. Solid bars are the face."},
      participation);
  page.figures += "</div>";
  AddFrequencies(
      page, "How sure each face is",
      "The rows were resampled and clustered again, many times. A bar is how often the column came "
      "out in the cluster’s face, up to 100% at the dotted line. Solid bars are the face as found. "
      "A cluster’s stability, in the first table, is 1 if it kept the same extremes every time.");
  AddHeatMap(page, result.options().margin());
  AddFarTails(page);
  std::vector<v1::Episode> rows;
  for (const v1::Assignment& assignment : result.assignments()) {
    v1::Episode& row = rows.emplace_back();
    row.set_group(assignment.cluster());
    row.set_row(assignment.row());
    row.set_label(assignment.label());
    row.set_size(assignment.norm());
  }
  AddExtremeRows(page, std::move(rows));
}

// Their table, their figures and how good the fit is.
void AddClusters(const v1::ClusterResult& result, Draft& page) {
  page.headings = {"Extremes", "Face, strongest first", "Largest episodes"};
  AddClusterFigures(result, page);
  const auto [first, second] = EigenvaluesOf(result);
  page.facts = {
      {"extremes",
       fmt::format("{}, of norm {:.4g} or more", Thousands(result.extremes()), result.threshold())},
      {"cost", fmt::format("{:.4f}", result.cost())},
      {"mean cosine", fmt::format("{:.4f}", result.mean_cosine())},
      {"descents", fmt::format("{}, of which {} reached this fit", Thousands(result.descents()),
                               Thousands(result.descents_at_best()))},
      {"eigenvalues",
       fmt::format("{}: the smallest first one is {:.3g}, the largest second one {:.3g}",
                   result.eigenvalues_separated() ? "separated" : "not separated", first, second)}};
}

void AddCurves(const v1::SweepFindings& findings, Draft& page) {
  if (findings.points().empty()) return;
  Json data = {{"clear", findings.has_suggested_k()}, {"candidate", findings.candidate_k()}};
  for (const v1::SweepPoint& point : findings.points()) {
    Json faces = Json::array();
    for (const v1::SweepFaces& at : point.faces()) {
      faces.push_back({{"angle", at.angle()},
                       {"largest", at.largest_face()},
                       {"covered", at.columns_covered()}});
    }
    data["points"].push_back({{"method", MethodName(point.method())},
                              {"k", point.k()},
                              {"explained", point.dependence_explained()},
                              {"cost", point.cost()},
                              {"smallest", point.smallest_cluster()},
                              {"faces", faces}});
  }
  page.Add(
      {"curves", "curves", "How many clusters",
       fmt::format(
           "<span class=\"detail\">{}{}</span>Look for the number of clusters, k, at which the "
           "explained part of the dependence between pairs of columns levels off, and the "
           "largest face (the columns that lead a cluster) stops shrinking. Numbers at the "
           "ends of lines are face angles.",
           findings.has_suggested_k() ? "" : "No k is clear. ",
           report::EscapeHtml(findings.reason())),
       "<details><summary>The numbers</summary><div class=\"wide\"><table></table></div>"
       "</details>",
       data});
}

template <typename From, typename To>
void CopySharedOptions(const From& from, To& to) {
  *to.mutable_margin() = from.margin();
  *to.mutable_extreme() = from.extreme();
  *to.mutable_search() = from.search();
}

// Without points if there is no sweep. Its warnings are about other fits than the one shown.
v1::SweepFindings FindingsFor(const v1::ClusterResult& result, Draft& page) {
  const double cells = static_cast<double>(result.extremes()) * page.view.width();
  if (result.has_sweep() || cells > kLargestExtraSweep) return result.sweep();
  v1::SweepRequest request;
  v1::SweepOptions& options = *request.mutable_options();
  CopySharedOptions(api::Get<v1::ClusterOptions>(page.asked, "options"), options);
  options.add_methods(result.options().method());
  if (const int k = result.options().k(); k + 2 > static_cast<int>(core::kDefaultMaxK)) {
    options.set_max_k(static_cast<int>(std::min<std::int64_t>(k + 2, result.extremes())));
  }
  v1::SweepResult sweep;
  if (!page.Fetch(request, sweep, "the curves for choosing k")) return {};
  return sweep.findings();
}

}  // namespace

void ClusterPage(const v1::ClusterResult& result, Draft& page) {
  const v1::ClusterOptions& options = result.options();
  const v1::SweepFindings findings = FindingsFor(result, page);
  // Any table can be cut into k clusters. Only a sweep can say that it falls into them.
  page.headline = fmt::format("The extremes of {}{} {}", Count(page.view.width(), "column"),
                              findings.suggested_k() == options.k() ? " fall into" : ", taken as",
                              Count(options.k(), "cluster"));
  page.finding = {
      SortingSentence(result.sample(), result.extremes(), options.extreme(), options.margin()) +
          LargestCluster(result) + Coverage(result, page.view),
      ChoiceOfK(findings, result.has_sweep() ? 0 : options.k()) + StabilityAndNotes(result)};
  AddClusters(result, page);
  AddCurves(findings, page);
  page.credit = kPaperCredit;
}

void SweepPage(const v1::SweepResult& sweep, Draft& page) {
  const v1::SweepOptions& options = sweep.options();
  const v1::SweepFindings& findings = sweep.findings();
  page.headline =
      "The extremes of " + Count(page.view.width(), "column") +
      (findings.has_suggested_k() ? " suggest " + Count(findings.suggested_k(), "cluster")
                                  : " show no clear number of clusters");
  page.finding = {
      SortingSentence(sweep.sample(), sweep.extremes(), options.extreme(), options.margin()) +
      ChoiceOfK(findings)};
  AddCurves(findings, page);
  page.credit = kPaperCredit;

  v1::ClusterRequest request;
  CopySharedOptions(options, *request.mutable_options());
  request.mutable_options()->set_k(findings.candidate_k());
  request.mutable_options()->set_method(options.methods(0));
  v1::ClusterResult result;
  if (!page.Fetch(request, result, "the clusters")) return;
  page.view = ClusterView(result);
  page.cautions.insert(page.cautions.begin(), CautionsOf(result));
  std::ranges::move(report::OptionFacts(result.options().face()), std::back_inserter(page.options));
  page.finding.push_back(LargestCluster(result) + Coverage(result, page.view) + " " +
                         StabilityAndNotes(result));
  AddClusters(result, page);
}

}  // namespace cotail::cli
