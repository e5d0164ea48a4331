#include "client/cli/analyses/report_output.h"

#include <algorithm>

#include "api/status_macros.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/process/interrupt.h"
#include "cotail/core/sweep.h"

namespace cotail::cli {
namespace {

// Above this many cells among the extremes, the curves would take far longer than the fit.
constexpr double kLargestExtraSweep = 2e6;

// Later calls read the rows that the result did, though the session may have changed.
template <typename Request>
Request SameRows(const Dataset& data, const v1::Sample& sample) {
  Request request = data.WithSnapshot(Request());
  *request.mutable_snapshot()->mutable_range() = sample.range();
  request.mutable_snapshot()->set_revision(sample.revision());
  return request;
}

template <typename From, typename To>
void CopySharedOptions(const From& from, To& to) {
  *to.mutable_margin() = from.margin();
  *to.mutable_extreme() = from.extreme();
  *to.mutable_search() = from.search();
}

}  // namespace

void ReportOutput::Declare(Flags& flags) {
  contents_.arguments = flags.typed();
  page_.Declare(flags, "--report", "FILE.html",
                "Write a page with charts, which needs no network.");
  flags
      .Add(
          "--locations", "FILE",
          "Add maps to the page, from a table headed column, longitude, latitude and perhaps name.",
          &locations_path_)
      .Needs("--report");
}

absl::Status ReportOutput::Prepare(std::vector<std::string> inputs) {
  inputs.push_back(locations_path_);
  COTAIL_RETURN_IF_ERROR(page_.Open(inputs));
  if (locations_path_.empty()) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(locations_, report::ReadLocations(locations_path_));
  for (const std::string& note : locations_.notes) Note(note);
  return absl::OkStatus();
}

absl::Status ReportOutput::CheckColumns(const Dataset& data) {
  if (locations_path_.empty() && data.understanding() != nullptr)
    locations_.locations = report::LocationsOf(*data.understanding());
  if (locations_path_.empty()) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(contents_.warnings, report::CheckLocations(locations_, data.columns()));
  for (const std::string& warning : contents_.warnings) Warn(warning);
  return absl::OkStatus();
}

template <typename Part>
const Part* ReportOutput::Optional(const Dataset& data, const absl::StatusOr<Part>& part,
                                   const std::string& what) {
  if (part.ok()) return &*part;
  YieldToInterrupt();
  Warn(contents_.warnings.emplace_back("The report lacks " + what + ": " +
                                       std::string(data.Explain(part.status()).message())));
  return nullptr;
}

absl::Status ReportOutput::WriteForClustering(const Dataset& data,
                                              const client::Clustering& clustering,
                                              const v1::ClusterOptions& asked) {
  if (!page_.is_wanted()) return absl::OkStatus();
  const v1::ClusterResult& result = clustering.result;
  contents_.clustering = &clustering;
  const double cells = static_cast<double>(result.extremes()) * result.sample().columns_size();
  if (result.has_sweep() || cells > kLargestExtraSweep) return Write(data);

  auto request = SameRows<v1::SweepRequest>(data, result.sample());
  v1::SweepOptions& options = *request.mutable_options();
  CopySharedOptions(asked, options);
  options.add_methods(result.options().method());
  if (asked.k() + 2 > static_cast<int>(core::kDefaultMaxK)) {
    options.set_max_k(static_cast<int>(std::min<std::int64_t>(asked.k() + 2, result.extremes())));
  }
  const absl::StatusOr<v1::SweepResult> sweep = data.client().Sweep(request, data.Call());
  contents_.sweep = Optional(data, sweep, "the curves for choosing k");
  return Write(data);
}

absl::Status ReportOutput::WriteForSweep(const Dataset& data, const v1::SweepResult& sweep) {
  if (!page_.is_wanted()) return absl::OkStatus();
  auto request = SameRows<v1::ClusterRequest>(data, sweep.sample());
  v1::ClusterOptions& options = *request.mutable_options();
  CopySharedOptions(sweep.options(), options);
  options.set_k(sweep.findings().candidate_k());
  options.set_method(sweep.options().methods(0));
  const absl::StatusOr<client::Clustering> clustering = data.client().Cluster(request, data.Call());
  contents_.subject = report::Contents::Subject::kSweep;
  contents_.sweep = &sweep;
  contents_.clustering = Optional(data, clustering, "the groups");
  return Write(data);
}

absl::Status ReportOutput::WriteForGroups(const Dataset& data, const client::Grouping& grouping) {
  if (!page_.is_wanted()) return absl::OkStatus();
  contents_.grouping = &grouping;
  return Write(data);
}

absl::Status ReportOutput::Write(const Dataset& data) {
  absl::StatusOr<client::ChiMatrix> chi;
  const auto fetch_chi = [&](const auto& result) {
    auto request = SameRows<v1::ChiRequest>(data, result.sample());
    const std::vector<std::string> columns = report::ChiColumns(contents_);
    request.mutable_snapshot()->mutable_columns()->Assign(columns.begin(), columns.end());
    v1::MarginOptions& margin = *request.mutable_options()->mutable_margin();
    margin = result.options().margin();
    margin.clear_column_tails();
    for (const std::string& tail : result.options().margin().column_tails()) {
      if (std::ranges::count(columns, tail.substr(0, tail.rfind('='))) > 0)
        margin.add_column_tails(tail);
    }
    request.set_pairwise(contents_.grouping != nullptr);
    chi = data.client().Chi(request, data.Call());
    contents_.chi = Optional(data, chi, "the tail dependence matrix");
  };
  if (contents_.clustering != nullptr) fetch_chi(contents_.clustering->result);
  if (contents_.grouping != nullptr) fetch_chi(contents_.grouping->result);
  contents_.source = data.source();
  contents_.notes = data.notes();
  contents_.notes.insert(contents_.notes.end(), locations_.notes.begin(), locations_.notes.end());
  const std::vector<std::string> read = data.WarningsWith({});
  contents_.warnings.insert(contents_.warnings.begin(), read.begin(), read.end());
  contents_.in_flag_terms = [](const std::string& warning) { return InFlagTerms(warning); };
  contents_.locations = locations_.locations;
  return page_.Write(report::RenderPage(contents_));
}

}  // namespace cotail::cli
