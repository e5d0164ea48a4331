// The end of the page: warnings, notes, the options as resolved and the quality of the fit.

#include <algorithm>
#include <string_view>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/report/sections.h"
#include "client/report/wording.h"
#include "fmt/core.h"
#include "proto/api/options.h"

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

std::string OptionEntries(const api::Message& options) {
  std::string html;
  for (const api::Option& option : api::OptionsOf(*options.GetDescriptor())) {
    std::vector<std::string> values;
    for (const api::Value& value : api::ValuesOf(option.Owner(options), option.field())) {
      values.push_back(EscapeHtml(api::ValueText(value)));
    }
    const bool is_unused_form =
        option.form_of() != nullptr && api::GivenValues(options, option).empty();
    if (values.empty() || is_unused_form) continue;
    html +=
        Entry(absl::StrReplaceAll(option.about.name(), {{"_", " "}}), absl::StrJoin(values, ", "));
  }
  return html;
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
  if (study.contents.grouping) return OptionEntries(study.contents.grouping->result.options());
  if (!study.about_sweep()) return OptionEntries(clustering->result.options());
  return OptionEntries(study.contents.sweep->options()) +
         (clustering == nullptr ? "" : OptionEntries(clustering->result.options().face()));
}

std::string FitList(const Study& study) {
  const v1::Sample& sample = study.sample;
  std::string html = Entry("columns", Thousands(sample.columns_size())) +
                     Entry("rows used", Thousands(sample.observations())) +
                     Entry("rows dropped", Thousands(sample.dropped_rows()));
  if (study.contents.clustering == nullptr) return html;
  const v1::ClusterResult& result = study.contents.clustering->result;
  html += Entry("extremes", fmt::format("{}, of norm {:.4g} or more", Thousands(result.extremes()),
                                        result.threshold()));
  html += Entry("cost", fmt::format("{:.4f}", result.cost()));
  html += Entry("mean cosine", fmt::format("{:.4f}", result.mean_cosine()));
  html += Entry("descents",
                fmt::format("{}, of which {} reached this fit", Thousands(result.descents()),
                            Thousands(result.descents_at_best())));
  return html + Entry("eigenvalues", Eigenvalues(*study.contents.clustering));
}

}  // namespace cotail::report
