#include "server/analyses/groups.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cotail/core/scratch_bytes.h"
#include "server/analyses/analysis.h"
#include "server/analyses/episodes.h"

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
                 1e-3 + pairs * (5e-7 + 5e-11 * shape.rows),
                 core::GroupsScratchBytes(shape.rows, shape.columns)};
  if (replicates == 0) return one;
  return one.Beside({core::BootstrapGroupsPeakBytes(shape.rows, shape.columns, shape.threads),
                     (CostOfRanks(shape).seconds + one.seconds) * replicates,
                     2 * one.scratch_bytes});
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

// What a group and the common factor both have.
template <typename Written>
Written Measured(const core::TailGroup& group, const v1::GroupsResult& result) {
  Written written;
  written.set_chi(group.chi);
  written.set_tightness(Tightness(group.chi));
  written.set_episodes(group.episode_count);
  v1::Together& together = *written.mutable_together();
  together.set_share(group.together.share);
  together.set_independent_share(group.together.independent_share);
  together.set_episodes(group.together.episodes);
  together.set_independent_episodes(group.together.independent_episodes);
  if (const auto random = group.together.random_episodes) together.set_random_episodes(*random);
  if (result.has_years()) {
    together.set_episodes_per_year(together.episodes() / result.years());
    const double rows_a_year = result.sample().observations() / result.years();
    together.set_per_year(together.share() * rows_a_year);
    together.set_independent_per_year(together.independent_share() * rows_a_year);
  }
  return written;
}

v1::Group DescribeGroup(const core::TailGroup& group, const v1::GroupsResult& result) {
  auto written = Measured<v1::Group>(group, result);
  for (const std::size_t j : group.members.columns) written.add_columns(result.sample().columns(j));
  written.mutable_strengths()->Assign(group.members.strengths.begin(),
                                      group.members.strengths.end());
  if (group.parent) written.set_parent(*group.parent);
  return written;
}

v1::FitGroup FitGroupOf(const core::TailGroup& group) {
  const auto& [columns, strengths] = group.members;
  v1::FitGroup written;
  written.mutable_column_positions()->Assign(columns.begin(), columns.end());
  written.mutable_strengths()->Assign(strengths.begin(), strengths.end());
  if (group.parent) written.set_parent(*group.parent);
  return written;
}

class GroupsAnalysis : public Analysis<v1::GroupsRequest, v1::GroupsResponse, GroupsPlan> {
  using Analysis::Analysis;

  absl::Status Check() override { return CheckPairwise(request_.options().margin(), "Groups"); }

  absl::Status Start() override { return saver().Plan(job(), plan_.prepare, /*of_groups=*/true); }

  Cost CostOf(const JobShape& shape) const override {
    // A catalogue keeps every episode: 32 bytes in a tenth of the rows, for a group a column.
    const Cost episodes{request_.send_catalogue() ? 4 * shape.rows * shape.columns : 0, 0};
    return CostOfGroups(shape, plan_.bootstrap ? plan_.bootstrap->replicates : 0)
        .Then(CostOfReview(shape))
        .Beside(episodes);
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    std::optional<BootstrapPlan>& bootstrap = plan_.bootstrap;
    if (bootstrap) bootstrap->Resolve(table.data());
    found_ = core::FindGroups(table.data(), {ListedEpisodes(request_)}, control);
    core::Review review = core::ReviewGroups(table, found_, control);
    if (bootstrap) {
      confidences_ = core::BootstrapGroups(table.data(), found_, *bootstrap, plan_.seed, control);
    }
    saver().Learn(job(), core::FindingsOf(found_), control);
    return {found_.warnings, std::move(review)};
  }

  void Write(v1::GroupsResult& result) const override {
    result.mutable_common()->Assign(found_.common.begin(), found_.common.end());
    for (const auto& home : found_.home) result.add_home(home ? static_cast<int>(*home) : -1);
    if (const auto years = YearsOf(job())) result.set_years(*years);
    if (found_.is_smooth) {
      result.add_notes(
          "Dependence here fades smoothly from column to column, as on a map, so the groups are "
          "overlapping patches with no real borders. `regions` puts each column in one region.");
    }
    if (!found_.common_factor) return;
    result.mutable_common_only_positions()->Assign(found_.common_only.begin(),
                                                   found_.common_only.end());
    *result.mutable_common_factor() = Measured<v1::CommonFactor>(*found_.common_factor, result);
    for (const core::Episode& episode : Largest(found_.common_factor->episodes)) {
      *result.mutable_common_factor()->add_largest() =
          EpisodeOf(episode, found_.groups.size(), job());
    }
  }

  v1::Fit FitOf(const v1::GroupsResult& result) const override {
    v1::Fit fit;
    *fit.mutable_sample() = result.sample();
    v1::FitGrouping& grouping = *fit.mutable_grouping();
    *grouping.mutable_options() = result.options();
    grouping.set_group_count(found_.groups.size());
    for (const core::TailGroup& group : found_.groups) *grouping.add_groups() = FitGroupOf(group);
    if (found_.common_factor) *grouping.mutable_common_factor() = FitGroupOf(*found_.common_factor);
    return fit;
  }

  void SendItems(const v1::GroupsResult& result, ItemSender& items) const override {
    for (std::size_t g = 0; g < found_.groups.size(); ++g) {
      v1::Group group = DescribeGroup(found_.groups[g], result);
      AddReview(review().groups[g], group);
      for (const std::size_t lag : review().groups[g].lags) {
        group.add_lag_rows(lag);
        if (const auto step = review().step_seconds) group.add_lag_seconds(lag * *step);
      }
      if (plan_.bootstrap) {
        const std::vector<double>& frequency = confidences_[g].frequency;
        group.mutable_confidence()->mutable_frequency()->Assign(frequency.begin(), frequency.end());
        group.mutable_confidence()->set_stability(confidences_[g].stability);
      }
      items.Send(std::move(group));
    }
    for (std::size_t g = 0; g < found_.groups.size(); ++g) {
      for (const core::Episode& episode : Largest(found_.groups[g].episodes)) {
        items.Send(EpisodeOf(episode, g, job()));
      }
    }
    if (!request_.send_catalogue()) return;
    const auto send = [&](std::size_t g, const core::TailGroup& group) {
      SendCatalogue(job(), g, group.members.columns, group.episodes, core::kEpisodeLevel, items);
    };
    for (std::size_t g = 0; g < found_.groups.size(); ++g) send(g, found_.groups[g]);
    if (found_.common_factor) send(found_.groups.size(), *found_.common_factor);
  }

  core::Grouping found_;
  std::vector<core::GroupConfidence> confidences_;
};

}  // namespace

absl::Status CheckPairwise(const v1::MarginOptions& margin, const std::string& analysis) {
  if (!margin.missing() && !margin.margins()) return absl::OkStatus();
  return Invalid(margin.missing() ? "missing" : "margins", "set", "unset for " + analysis);
}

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
  return GroupsAnalysis(backend, call, request).Answer();
}

}  // namespace cotail::server::handlers
