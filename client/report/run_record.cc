// The end of the page: warnings, notes, the options as resolved and the quality of the fit.

#include <algorithm>
#include <string_view>

#include "absl/strings/str_join.h"
#include "client/report/sections.h"
#include "client/report/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

template <typename Value>
std::string Entry(std::string_view term, const Value& html) {
  return fmt::format("<dt>{}<dd>{}\n", term, html);
}

std::string RemarkList(std::string_view id, std::string_view heading,
                       const std::vector<std::string>& sentences) {
  if (sentences.empty()) return "";
  std::string html = fmt::format("<section id=\"{}\"><h2>{}</h2><ul>\n", id, heading);
  for (const std::string& sentence : sentences) html += "<li>" + EscapeHtml(sentence) + "\n";
  return html + "</ul></section>";
}

const char* MethodWord(int method) { return method == v1::METHOD_KMEANS ? "kmeans" : "kpc"; }

const char* TailWord(v1::Tail tail) {
  if (tail == v1::TAIL_LOWER) return "lower";
  return tail == v1::TAIL_BOTH ? "both" : "upper";
}

const char* MissingWord(v1::Missing missing) {
  if (missing == v1::MISSING_REFUSE) return "refuse";
  return missing == v1::MISSING_NOT_EXTREME ? "not-extreme" : "drop";
}

// Those that v1::ClusterOptions and v1::SweepOptions share.
template <typename Options>
std::string SharedOptions(const Options& options) {
  const v1::MarginOptions& margin = options.margin();
  const v1::ExtremeOptions& extreme = options.extreme();
  const v1::SearchOptions& search = options.search();
  std::string html = Entry("tail", TailWord(margin.tail()));
  html += Entry("margins", margin.margins() == v1::MARGINS_GIVEN ? "given" : "ranks");
  html += Entry("missing", MissingWord(margin.missing()));
  html +=
      extreme.has_count() ? Entry("count", extreme.count()) : Entry("fraction", extreme.fraction());
  if (extreme.decluster() > 0) html += Entry("decluster", extreme.decluster());
  html += Entry("restarts", search.restarts());
  html +=
      search.has_refine() ? Entry("refine", search.refine()) : Entry("refine", "follows from k");
  html += Entry("select", search.select() == v1::SELECT_COST ? "cost" : "cosine");
  return html + Entry("seed", search.seed());
}

std::string FaceOption(const v1::FaceRule& rule) {
  if (rule.has_level()) return Entry("face level", rule.level());
  return rule.has_share() ? Entry("face share", rule.share()) : Entry("face angle", rule.angle());
}

std::string Eigenvalues(const client::Clustering& clustering) {
  double first = clustering.clusters.front().first_eigenvalue();
  double second = 0;
  for (const v1::Cluster& cluster : clustering.clusters) {
    first = std::min(first, cluster.first_eigenvalue());
    second = std::max(second, cluster.second_eigenvalue());
  }
  return fmt::format("{}: the smallest first one is {:.3g}, the largest second one {:.3g}",
                     clustering.result.eigenvalues_separated() ? "separated" : "not separated",
                     first, second);
}

}  // namespace

std::string Remarks(const Study& study) {
  return RemarkList("warnings", "Warnings", study.warnings) +
         RemarkList("notes", "How the data were read", study.contents.notes);
}

std::string OptionList(const Study& study) {
  const client::Clustering* clustering = study.contents.clustering;
  if (study.about_sweep()) {
    const v1::SweepOptions& options = study.contents.sweep->options();
    const auto word = [](std::string* out, int method) { *out += MethodWord(method); };
    return Entry("k", fmt::format("{} to {}", options.min_k(), options.max_k())) +
           Entry("method", absl::StrJoin(options.methods(), ", ", word)) +
           (clustering == nullptr ? "" : FaceOption(clustering->result.options().face())) +
           SharedOptions(options);
  }
  const v1::ClusterOptions& options = clustering->result.options();
  std::string html = Entry("k", options.k()) + Entry("method", MethodWord(options.method())) +
                     FaceOption(options.face()) + SharedOptions(options);
  const v1::BootstrapOptions& bootstrap = options.bootstrap();
  if (bootstrap.replicates() > 0) {
    html += Entry("bootstrap", bootstrap.replicates());
    if (bootstrap.block_rows() > 1) html += Entry("rows in a block", bootstrap.block_rows());
  }
  return html;
}

std::string FitList(const Study& study) {
  const v1::Sample& sample = study.sample;
  std::string html = Entry("columns", Grouped(sample.columns_size())) +
                     Entry("rows used", Grouped(sample.observations())) +
                     Entry("rows dropped", Grouped(sample.dropped_rows()));
  if (study.contents.clustering == nullptr) return html;
  const v1::ClusterResult& result = study.contents.clustering->result;
  html += Entry("extremes", fmt::format("{}, of norm {:.4g} or more", Grouped(result.extremes()),
                                        result.threshold()));
  html += Entry("cost", fmt::format("{:.4f}", result.cost()));
  html += Entry("mean cosine", fmt::format("{:.4f}", result.mean_cosine()));
  html +=
      Entry("descents", fmt::format("{}, of which {} reached this fit", Grouped(result.descents()),
                                    Grouped(result.descents_at_best())));
  return html + Entry("eigenvalues", Eigenvalues(*study.contents.clustering));
}

}  // namespace cotail::report
