#include "client/report/report.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "client/report/assets.h"
#include "client/report/sections.h"
#include "client/report/shell_command.h"
#include "client/report/wording.h"

namespace cotail::report {
namespace {

// A cell of the heat map is then still a pixel wide, and the matrix adds 240 kB to the page.
constexpr std::size_t kMostChiColumns = 600;

const v1::Sample& SampleOf(const Contents& contents) {
  if (contents.grouping != nullptr) return contents.grouping->result.sample();
  return contents.clustering ? contents.clustering->result.sample() : contents.sweep->sample();
}

ColumnLayout LayoutOf(const Contents& contents) {
  if (contents.grouping != nullptr) return LayOutColumns(*contents.grouping);
  return contents.clustering ? LayOutColumns(*contents.clustering) : ColumnLayout();
}

Study Gather(const Contents& contents) {
  const client::Clustering* clustering = contents.clustering;
  Study study{.contents = contents, .sample = SampleOf(contents), .layout = LayoutOf(contents)};
  const auto warn = [&](const auto& result) {
    for (const std::string& marked : result.warnings()) {
      const std::string warning = contents.in_flag_terms(marked);
      if (std::ranges::count(result.checks(), marked, &v1::Check::message) == 0 &&
          std::ranges::count(study.warnings, warning) == 0) {
        study.warnings.push_back(warning);
      }
    }
  };
  // A later result words the same findings a little differently.
  const auto note = [&](const auto& result) {
    warn(result);
    const std::vector<const v1::Check*> earlier = study.checks;
    for (const v1::Check& check : result.checks()) {
      if (std::ranges::count(earlier, check.code(), &v1::Check::code) == 0)
        study.checks.push_back(&check);
    }
  };
  if (clustering != nullptr) {
    if (clustering->result.has_sweep()) study.findings = &clustering->result.sweep();
    note(clustering->result);
  }
  if (contents.sweep != nullptr) {
    study.findings = &contents.sweep->findings();
    // Those of a sweep that only supplies the curves are about other fits than the one shown.
    if (study.about_sweep()) note(*contents.sweep);
  }
  if (contents.grouping != nullptr) note(contents.grouping->result);
  if (contents.chi != nullptr) warn(contents.chi->result);
  study.warnings.insert(study.warnings.end(), contents.warnings.begin(), contents.warnings.end());
  return study;
}

std::string PolicySource(std::string_view sha256) {
  return "'sha256-" + absl::Base64Escape(absl::HexStringToBytes(std::string(sha256))) + "'";
}

}  // namespace

std::vector<std::string> ChiColumns(const Contents& contents) {
  std::vector<std::string> names;
  for (const std::size_t j : StrongestColumns(LayoutOf(contents), kMostChiColumns)) {
    names.push_back(SampleOf(contents).columns(j));
  }
  return names;
}

std::string RenderPage(const Contents& contents) {
  const Study study = Gather(contents);
  const bool of_groups = contents.grouping != nullptr;
  // One pass, so a name that looks like a slot is not filled in.
  return absl::StrReplaceAll(
      std::string(kAssets.markup),
      {{"{{style}}", std::string(kAssets.style)},
       {"{{style_source}}", PolicySource(kAssets.style_sha256)},
       {"{{script}}", std::string(kAssets.script)},
       {"{{script_source}}", PolicySource(kAssets.script_sha256)},
       {"{{version}}", std::string(kAssets.version)},
       {"{{source}}", EscapeHtml(contents.source)},
       {"{{command}}",
        EscapeHtml(contents.call.empty() ? ShellCommand(contents.arguments) : contents.call)},
       {"{{subject}}", of_groups ? "groups" : "clusters"},
       {"{{noun}}", of_groups ? "group" : "cluster"},
       {"{{headline}}",
        CheckedHeadline(study, of_groups ? GroupsHeadline(study) : Headline(study))},
       {"{{checks}}", CheckList(study)},
       {"{{finding}}", of_groups ? GroupsFinding(study) : Finding(study)},
       {"{{groups}}", of_groups ? NestedGroupTable(study) : GroupTable(study)},
       {"{{remarks}}", Remarks(study)},
       {"{{options}}", OptionList(study)},
       {"{{fit}}", FitList(study)},
       {"{{data}}", FigureData(study)}});
}

}  // namespace cotail::report
