#include "cotail/core/probability.h"

#include <algorithm>
#include <set>
#include <utility>

#include "cotail/core/scratch_bytes.h"
#include "server/analyses/analysis.h"
#include "server/analyses/groups.h"

namespace cotail::server::handlers {
namespace {

constexpr int kMostEvents = 1000;

struct ProbabilityPlan {
  core::PrepareOptions prepare{.margin = kPairwiseMargin};

  void List(const Binder& bind) { Fields(bind, prepare); }
};

absl::StatusOr<core::Event> ReadEvent(const v1::Event& asked) {
  using Kind = core::Level::Kind;
  core::Event event{.columns = {asked.columns().begin(), asked.columns().end()},
                    .given = {asked.given().begin(), asked.given().end()}};
  if (asked.has_at_least()) event.at_least = asked.at_least();
  const std::size_t most =
      std::max({asked.columns_size(), asked.levels_size(), asked.given_size()});
  if (most > core::kMostColumnsOfEvent) {
    return Invalid("the number of an event's columns", std::to_string(most),
                   "at most " + std::to_string(core::kMostColumnsOfEvent));
  }
  for (const v1::Level& level : asked.levels()) {
    if (level.kind_case() == v1::Level::KIND_NOT_SET) {
      return Invalid("levels.kind", "unset", "a quantile, a return_period or a value");
    }
    event.levels.push_back(
        {level.column(), level.has_quantile() ? core::Level{Kind::kQuantile, level.quantile()}
                         : level.has_value()
                             ? core::Level{Kind::kValue, level.value()}
                             : core::Level{Kind::kReturnPeriod, level.return_period()}});
  }
  core::Validate(event);
  return event;
}

// Leaves out of the snapshot the columns that nothing names, so that they are not loaded.
void NarrowSnapshot(std::span<const core::Event> events, v1::ProbabilityRequest& request) {
  std::vector<std::string> named;
  std::set<std::string> seen;
  const auto add = [&](const std::string& name) {
    if (seen.insert(name).second) named.push_back(name);
  };
  for (const core::Event& event : events) {
    const std::vector<std::string> names = core::NamedColumns(event);
    if (names.empty()) return;
    std::ranges::for_each(names, add);
  }
  for (const std::string& each : request.options().margin().column_tails()) {
    add(each.substr(0, each.rfind('=')));
  }
  v1::Snapshot& snapshot = *request.mutable_snapshot();
  const std::set<std::string> chosen(snapshot.columns().begin(), snapshot.columns().end());
  if (named.size() > 1 && (chosen.empty() || std::ranges::includes(chosen, seen))) {
    snapshot.mutable_columns()->Assign(named.begin(), named.end());
  }
}

void AddThreshold(const core::Threshold& threshold, const std::string& column,
                  v1::EventEstimate& event) {
  v1::Threshold& written = *event.add_thresholds();
  written.set_column(column);
  written.set_level(threshold.quantile);
  written.set_value(threshold.value.value);
  written.set_value_low(threshold.value.low);
  written.set_value_high(threshold.value.high);
  written.set_period(threshold.period.value);
  written.set_period_low(threshold.period.low);
  written.set_period_high(threshold.period.high);
  written.set_record(threshold.record);
}

void AddCurvePoint(const core::Recurrence& point, v1::EventEstimate& event) {
  v1::CurvePoint& written = *event.add_curve();
  written.set_level_period(point.level_period);
  written.set_period(point.period.value);
  written.set_low(point.period.low);
  written.set_high(point.period.high);
  written.set_independent(point.independent);
  written.set_dependent(point.dependent);
  written.set_is_bound(point.is_bound);
}

v1::EventEstimate DescribeEvent(const core::EventEstimate& event,
                                const v1::ProbabilityResult& result) {
  v1::EventEstimate written;
  std::size_t next = 0;
  for (const std::size_t j : event.columns) {
    const core::Threshold& threshold = event.thresholds[next++];
    written.add_columns(result.sample().columns(j));
    written.add_levels(threshold.quantile);
    written.add_values(threshold.value.value);
    AddThreshold(threshold, result.sample().columns(j), written);
  }
  for (const std::size_t j : event.given) {
    written.add_given(result.sample().columns(j));
    if (std::ranges::count(event.columns, j) > 0) continue;
    AddThreshold(event.thresholds[next++], result.sample().columns(j), written);
  }
  written.set_at_least(event.at_least);
  written.set_probability(event.probability.value);
  written.set_low(event.probability.low);
  written.set_high(event.probability.high);
  written.set_independent_probability(event.independent);
  written.set_dependent_probability(event.dependent);
  written.set_observed_rows(event.observed_rows);
  written.set_observed_episodes(event.observed_episodes);
  if (result.has_years()) {
    written.set_return_period(event.recurrence.period.value);
    written.set_return_period_low(event.recurrence.period.low);
    written.set_return_period_high(event.recurrence.period.high);
    written.set_independent_return_period(event.recurrence.independent);
    written.set_dependent_return_period(event.recurrence.dependent);
  }
  written.set_is_bound(event.recurrence.is_bound);
  written.set_usable_rows(event.usable_rows);
  if (!event.given.empty()) written.set_given_rows(event.given_rows);
  written.set_records(event.records);
  written.set_parts(event.parts);
  written.set_asked(event.asked);
  written.set_group(event.group);
  written.set_answer(event.answer);
  written.mutable_doubts()->Assign(event.doubts.begin(), event.doubts.end());
  for (const core::Recurrence& point : event.curve) AddCurvePoint(point, written);
  return written;
}

class ProbabilityAnalysis
    : public Analysis<v1::ProbabilityRequest, v1::ProbabilityResponse, ProbabilityPlan> {
 public:
  ProbabilityAnalysis(Backend& backend, Call& call, const v1::ProbabilityRequest& request,
                      std::vector<core::Event> events)
      : Analysis(backend, call, request), events_(std::move(events)) {}

 private:
  absl::Status Check() override {
    return CheckPairwise(request_.options().margin(), "Probability");
  }

  Cost CostOf(const JobShape& shape) const override {
    return {core::ProbabilitiesPeakBytes(shape.rows, shape.columns, events_, shape.threads), 0,
            core::ProbabilitiesScratchBytes(shape.rows, shape.columns, events_, shape.threads)};
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    found_ = core::EstimateProbabilities(table, events_, request_.curves(), control);
    return {found_.warnings, found_.review};
  }

  void Write(v1::ProbabilityResult& result) const override {
    result.set_event_count(found_.events.size());
    result.set_headline(found_.headline);
    if (found_.years) result.set_years(*found_.years);
  }

  void SendItems(const v1::ProbabilityResult& result, ItemSender& items) const override {
    for (std::size_t e = 0; e < found_.events.size(); ++e) {
      v1::EventEstimate event = DescribeEvent(found_.events[e], result);
      for (const core::Episode& episode : found_.events[e].episodes) {
        *event.add_episodes() = EpisodeOf(episode, e, job());
      }
      items.Send(std::move(event));
    }
  }

  std::vector<core::Event> events_;
  core::Probabilities found_;
};

}  // namespace

absl::Status Probability(Backend& backend, Call& call, const v1::ProbabilityRequest& request) {
  if (request.events_size() > kMostEvents) {
    return Invalid("the number of events", std::to_string(request.events_size()),
                   "at most " + std::to_string(kMostEvents));
  }
  std::vector<core::Event> events(std::max(1, request.events_size()));
  for (int e = 0; e < request.events_size(); ++e) {
    COTAIL_ASSIGN_OR_RETURN(events[e], ReadEvent(request.events(e)));
  }
  v1::ProbabilityRequest narrowed = request;
  NarrowSnapshot(events, narrowed);
  return ProbabilityAnalysis(backend, call, narrowed, std::move(events)).Answer();
}

}  // namespace cotail::server::handlers
