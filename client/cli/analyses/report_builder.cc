#include "client/cli/analyses/report_builder.h"

#include <algorithm>
#include <utility>

#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/process/interrupt.h"
#include "cotail/core/sweep.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// Above this many cells among the extremes, the curves would take far longer than the fit.
constexpr double kLargestExtraSweep = 2e6;

// Later calls read the rows that the result did, though the session may have changed.
template <typename Request, typename Asked>
Request SameRows(const Asked& asked, const v1::Sample& sample) {
  Request request;
  request.set_threads(asked.threads());
  *request.mutable_snapshot() = asked.snapshot();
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

ReportBuilder::ReportBuilder(report::Contents contents, FurtherCalls& calls)
    : contents_(std::move(contents)), calls_(calls) {
  contents_.in_flag_terms = [](const std::string& warning) { return InFlagTerms(warning); };
}

template <typename Part>
const Part* ReportBuilder::Optional(const absl::StatusOr<Part>& part, const std::string& what) {
  if (part.ok()) return &*part;
  YieldToInterrupt();
  Warn(contents_.warnings.emplace_back("The report lacks " + what + ": " +
                                       std::string(part.status().message())));
  return nullptr;
}

template <typename Asked, typename Result>
std::string ReportBuilder::PageWithChi(const Asked& asked, const Result& result) {
  auto request = SameRows<v1::ChiRequest>(asked, result.sample());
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
  const absl::StatusOr<client::ChiMatrix> chi = calls_.Chi(request);
  contents_.chi = Optional(chi, "the tail dependence matrix");
  return report::RenderPage(contents_);
}

std::string ReportBuilder::Page(const v1::ClusterRequest& asked,
                                const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
  contents_.clustering = &clustering;
  const double cells = static_cast<double>(result.extremes()) * result.sample().columns_size();
  if (result.has_sweep() || cells > kLargestExtraSweep) return PageWithChi(asked, result);

  auto request = SameRows<v1::SweepRequest>(asked, result.sample());
  v1::SweepOptions& options = *request.mutable_options();
  CopySharedOptions(asked.options(), options);
  options.add_methods(result.options().method());
  if (const int k = asked.options().k(); k + 2 > static_cast<int>(core::kDefaultMaxK)) {
    options.set_max_k(static_cast<int>(std::min<std::int64_t>(k + 2, result.extremes())));
  }
  const absl::StatusOr<v1::SweepResult> sweep = calls_.Sweep(request);
  contents_.sweep = Optional(sweep, "the curves for choosing k");
  return PageWithChi(asked, result);
}

std::string ReportBuilder::Page(const v1::SweepRequest& asked, const v1::SweepResult& sweep) {
  auto request = SameRows<v1::ClusterRequest>(asked, sweep.sample());
  v1::ClusterOptions& options = *request.mutable_options();
  CopySharedOptions(sweep.options(), options);
  options.set_k(sweep.findings().candidate_k());
  options.set_method(sweep.options().methods(0));
  const absl::StatusOr<client::Clustering> clustering = calls_.Cluster(request);
  contents_.subject = report::Contents::Subject::kSweep;
  contents_.sweep = &sweep;
  contents_.clustering = Optional(clustering, "the clusters");
  return clustering.ok() ? PageWithChi(asked, clustering->result) : report::RenderPage(contents_);
}

std::string ReportBuilder::Page(const v1::GroupsRequest& asked, const client::Grouping& grouping) {
  contents_.grouping = &grouping;
  return PageWithChi(asked, grouping.result);
}

absl::Status AddLocations(const report::LocationFile& file, const std::vector<std::string>& columns,
                          report::Contents& contents) {
  COTAIL_ASSIGN_OR_RETURN(const std::vector<std::string> warnings,
                          report::CheckLocations(file, columns));
  for (const std::string& warning : warnings) Warn(contents.warnings.emplace_back(warning));
  contents.notes.insert(contents.notes.end(), file.notes.begin(), file.notes.end());
  contents.locations = file.locations;
  return absl::OkStatus();
}

}  // namespace cotail::cli
