#include "server/analyses/groups.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "server/analyses/checks.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {
namespace {

// Beyond this, the groups would take more memory than the clustering that they comment on.
constexpr std::size_t kMostColumnsForNotes = 2000;

struct GroupsPlan {
  core::PrepareOptions prepare{.margin = kPairwiseMargin};
  std::optional<BootstrapPlan> bootstrap;
  std::uint64_t seed = 0;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    Fields(bind, bootstrap);
    bind("seed", seed);
  }
};

Cost CostOfGroups(const JobShape& shape, std::size_t replicates = 0) {
  const double pairs = 0.5 * shape.columns * shape.columns;
  const Cost one{core::GroupsPeakBytes(shape.rows, shape.columns, shape.threads),
                 1e-3 + pairs * (5e-7 + 5e-11 * shape.rows)};
  if (replicates == 0) return one;
  return one.Beside({core::BootstrapGroupsPeakBytes(shape.rows, shape.columns, shape.threads),
                     (CostOfRanks(shape).seconds + one.seconds) * replicates});
}

// Unset unless every row has a time, and they differ.
std::optional<double> YearsOf(const Job& job) {
  const core::Clock& clock = job.prepared().source().clock;
  const std::span<const double> times = job.prepared().data().table().times;
  if (times.empty() || std::ranges::any_of(times, [](double time) { return std::isnan(time); })) {
    return std::nullopt;
  }
  const auto [first, last] = std::ranges::minmax(times);
  if (first == last) return std::nullopt;
  const double rows = times.size();
  const double years = (last - first) / core::YearSeconds(clock.calendar);
  if (clock.only_years) return std::round(years) + 1;
  return years * rows / (rows - 1);  // The last row lasts a step too.
}

// Unrelated columns have a chi of 0.1. From a half, a column follows another more often than not.
const char* Tightness(double chi) {
  if (chi >= 0.5) return chi >= 0.75 ? "very tight" : "tight";
  return chi >= 0.3 ? "moderate" : "loose";
}

v1::Group DescribeGroup(const core::TailGroup& group, const v1::GroupsResult& result) {
  v1::Group written;
  for (const std::size_t j : group.members.columns) written.add_columns(result.sample().columns(j));
  written.mutable_strengths()->Assign(group.members.strengths.begin(),
                                      group.members.strengths.end());
  if (group.parent) written.set_parent(*group.parent);
  written.set_chi(group.chi);
  written.set_tightness(Tightness(group.chi));
  written.set_episodes(group.episode_count);
  v1::Together& together = *written.mutable_together();
  together.set_share(group.together.share);
  together.set_independent_share(group.together.independent_share);
  together.set_episodes(group.together.episodes);
  if (result.has_years()) {
    const double rows_a_year = result.sample().observations() / result.years();
    together.set_per_year(together.share() * rows_a_year);
    together.set_independent_per_year(together.independent_share() * rows_a_year);
  }
  return written;
}

v1::Fit DescribeGroupsFit(const v1::GroupsResult& result, const core::Grouping& found) {
  v1::Fit fit;
  *fit.mutable_sample() = result.sample();
  v1::FitGrouping& grouping = *fit.mutable_grouping();
  *grouping.mutable_options() = result.options();
  grouping.set_group_count(found.groups.size());
  for (const core::TailGroup& group : found.groups) {
    const auto& [columns, strengths] = group.members;
    v1::FitGroup& written = *grouping.add_groups();
    written.mutable_column_positions()->Assign(columns.begin(), columns.end());
    written.mutable_strengths()->Assign(strengths.begin(), strengths.end());
    if (group.parent) written.set_parent(*group.parent);
  }
  return fit;
}

absl::Status SendEpisodes(Call& call, const Job& job, const core::Grouping& found, std::size_t g) {
  const std::vector<core::Episode>& episodes = found.groups[g].episodes;
  v1::GroupsResponse reply;
  return SendInChunks(
      call, reply, *reply.mutable_episodes()->mutable_episodes(), episodes.size(),
      [&](std::size_t n, v1::Episode& item) { item = EpisodeOf(episodes[n], g, job); });
}

}  // namespace

Cost CostOfNotesOnGroups(const JobShape& shape) {
  return shape.columns > kMostColumnsForNotes ? Cost() : CostOfGroups(shape);
}

std::vector<std::string> NotesOnGroups(const core::Standardized& data, std::size_t max_k,
                                       const core::Control& control) {
  if (data.columns() > kMostColumnsForNotes) return {};
  core::Grouping found;
  try {
    found = core::FindGroups(data, {.listed_episodes = 0}, control);
  } catch (const core::Error& error) {
    if (error.kind() != core::Error::Kind::kBadData) throw;
    return {};
  }
  const std::size_t outermost =
      std::ranges::count_if(found.groups, [](const auto& group) { return !group.parent; });
  std::vector<std::string> notes;
  if (outermost > max_k) {
    notes.push_back(
        fmt::format("`groups` finds {} groups here, and the sweep tried at most {} clusters.",
                    outermost, max_k));
  }
  if (std::ranges::max(found.common) > 0) {
    notes.emplace_back(
        "`groups` finds a factor that nearly all columns share, and keeps it apart. Clusters mix "
        "it with the groups.");
  } else if (found.groups.empty()) {
    notes.emplace_back(
        "`groups` finds no groups here, whereas any table can be cut into clusters.");
  } else if (2 * found.ungrouped.size() > data.columns()) {
    notes.push_back(
        fmt::format("`groups` finds that {} of the {} columns are in no group. Clusters are spent "
                    "on such columns too.",
                    found.ungrouped.size(), data.columns()));
  }
  return notes;
}

absl::Status Groups(Backend& backend, Call& call, const v1::GroupsRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(auto plan, ReadPlan<GroupsPlan>(request.options(), backend.limits));
  if (const auto& margin = request.options().margin(); margin.missing() || margin.margins()) {
    return Invalid(margin.missing() ? "missing" : "margins", "set", "unset for Groups");
  }
  COTAIL_ASSIGN_OR_RETURN(auto saver, FitSaver::For(backend, request));
  COTAIL_ASSIGN_OR_RETURN(Job job,
                          Job::For<v1::GroupsResponse>(backend, call, request, plan.prepare));
  COTAIL_RETURN_IF_ERROR(saver.Plan(job, plan.prepare, true));
  core::Grouping found;
  std::vector<core::GroupConfidence> confidences;
  core::Review review;
  const Cost cost = CostOfGroups(job.shape(), plan.bootstrap ? plan.bootstrap->replicates : 0)
                        .Then(CostOfReview(job.shape()))
                        .Then(saver.cost());
  COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
    if (plan.bootstrap) plan.bootstrap->Resolve(data);
    found = core::FindGroups(data, {}, control);
    review = core::ReviewGroups(job.prepared(), found, control);
    if (plan.bootstrap)
      confidences = core::BootstrapGroups(data, found, *plan.bootstrap, plan.seed, control);
    saver.Learn(job, core::FindingsOf(found), control);
  }));

  v1::GroupsResponse head;
  v1::GroupsResult& result = Describe(job, plan, found, review, *head.mutable_result());
  result.mutable_common()->Assign(found.common.begin(), found.common.end());
  for (const auto& home : found.home) result.add_home(home ? static_cast<int>(*home) : -1);
  if (const auto years = YearsOf(job)) result.set_years(*years);
  COTAIL_RETURN_IF_ERROR(saver.Save(job.snapshot().session, DescribeGroupsFit(result, found)));
  saver.Describe(result);
  COTAIL_RETURN_IF_ERROR(call.Send(head));
  COTAIL_RETURN_IF_ERROR(saver.Send<v1::GroupsResponse>(call));
  for (std::size_t g = 0; g < found.groups.size(); ++g) {
    v1::GroupsResponse reply;
    *reply.mutable_group() = DescribeGroup(found.groups[g], result);
    AddReview(review.groups[g], *reply.mutable_group());
    if (plan.bootstrap) {
      v1::GroupConfidence& sure = *reply.mutable_group()->mutable_confidence();
      sure.mutable_frequency()->Assign(confidences[g].frequency.begin(),
                                       confidences[g].frequency.end());
      sure.set_stability(confidences[g].stability);
    }
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
  }
  for (std::size_t g = 0; g < found.groups.size(); ++g)
    COTAIL_RETURN_IF_ERROR(SendEpisodes(call, job, found, g));
  return absl::OkStatus();
}

}  // namespace cotail::server::handlers
