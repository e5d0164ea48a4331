#include "client/cli/analyses/analysis.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/process/process.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

std::map<std::string, Analysis>& KnownAnalyses() {
  static std::map<std::string, Analysis> known;
  return known;
}

}  // namespace

bool Register(const Analysis& analysis) {
  return KnownAnalyses().try_emplace(analysis.name, analysis).second;
}

const Analysis& AnalysisOf(const api::Rpc& rpc) {
  const auto found = KnownAnalyses().find(absl::AsciiStrToLower(rpc.name()));
  if (found == KnownAnalyses().end()) throw std::logic_error(rpc.name() + " is not registered");
  return found->second;
}

absl::Status PrintJson(const Analysis& analysis, const api::Message& result,
                       std::vector<std::string> warnings) {
  std::vector<std::string_view> later = analysis.own_fields;
  later.insert(later.end(), {"checks", "warnings", "fit_file", "catalogue"});
  JsonWriter json;
  json.BeginObject(JsonWriter::kLines).Members(result, later);
  json.Key("checks").BeginArray(JsonWriter::kLines);
  for (const v1::Check& check : CautionsOf(result).checks) json.Value(check);
  for (const std::string& warning : api::ListOf<std::string>(result, "warnings")) {
    warnings.push_back(InFlagTerms(warning));
  }
  json.End().Field("warnings", warnings);
  if (analysis.json) analysis.json(result, json);
  return json.End().Flush();
}

report::Cautions CautionsOf(const api::Message& result) {
  report::Cautions cautions{api::ListOf<v1::Check>(result, "checks")};
  for (const std::string& warning : api::ListOf<std::string>(result, "warnings")) {
    if (std::ranges::count(cautions.checks, warning, &v1::Check::message) == 0) {
      cautions.warnings.push_back(InFlagTerms(warning));
    }
  }
  for (v1::Check& check : cautions.checks) check.set_message(InFlagTerms(check.message()));
  return cautions;
}

absl::Status AddLocations(const report::LocationFile& file, const std::vector<std::string>& columns,
                          report::Origin& origin) {
  COTAIL_ASSIGN_OR_RETURN(report::Located found, report::Locate(file, columns));
  for (const std::string& note : found.notes) Note(origin.notes.emplace_back(note));
  for (const std::string& warning : found.warnings) Warn(origin.warnings.emplace_back(warning));
  origin.locations = std::move(found.locations);
  return absl::OkStatus();
}

bool Draft::Fetch(api::Message& request, api::Message& result, const std::string& what) {
  api::SetNumber(request, api::FieldOf(request, "threads"),
                 asked.GetReflection()->GetInt32(asked, &api::FieldOf(asked, "threads")));
  auto& snapshot = api::Mutable<v1::Snapshot>(request, "snapshot");
  const auto columns = snapshot.columns();
  snapshot = api::Get<v1::Snapshot>(asked, "snapshot");
  if (!columns.empty()) *snapshot.mutable_columns() = columns;
  *snapshot.mutable_range() = view.sample.range();
  snapshot.set_revision(view.sample.revision());
  const absl::Status status = run(request, result);
  if (status.ok()) return true;
  YieldToInterrupt();
  Warn(origin.warnings.emplace_back("The report lacks " + what + ": " +
                                    std::string(status.message())));
  return false;
}

std::string MakePage(const Analysis& analysis, const api::Message& asked,
                     const api::Message& result, report::Origin origin, const RunAnalysis& run) {
  Draft page{{.origin = std::move(origin),
              .view = analysis.view(result),
              .cautions = {CautionsOf(result)},
              .options = report::OptionFacts(api::Get(result, "options"))},
             asked,
             run};
  analysis.page(result, page);
  return report::RenderPage(page);
}

}  // namespace cotail::cli
