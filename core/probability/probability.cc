#include "cotail/core/probability.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "core/message.h"
#include "core/parallel.h"
#include "core/probability/answers.h"
#include "core/probability/doubts.h"
#include "core/probability/events.h"
#include "core/probability/joint.h"
#include "core/probability/levels.h"
#include "core/rows.h"
#include "core/tails/pairs.h"
#include "cotail/core/scratch_bytes.h"

namespace cotail::core {
namespace {

using Measures = std::vector<MeasuredLevel>;

constexpr int kCurvePoints = 15;
// A curve starts where the most common of its levels has this tail.
constexpr double kCurveStart = 0.05;
// And ends at levels so many times as rare as those asked for, or as the record's highest.
constexpr double kCurveReach = 10;

// A column that wanders may have no 2-year level, which is no fault of a user who asked for none.
void DropUnmetOffers(const Periods& periods, std::vector<Question>& questions) {
  const auto is_unmet = [&](const Question& question) {
    return question.is_offered && question.levels[0]->kind == Level::Kind::kReturnPeriod &&
           std::ranges::any_of(question.Members(), [&](std::size_t j) {
             return periods.joint.TailOfPeriod(
                        j, question.levels[0]->number * *periods.rows_a_year) >= 1;
           });
  };
  if (!std::ranges::all_of(questions, is_unmet)) std::erase_if(questions, is_unmet);
}

// For each question, the level of each member. A column's scale is made once, and then let go.
std::vector<Measures> MeasureLevels(const Prepared& table, const Periods& periods,
                                    std::span<const Question> questions, const Control& control) {
  std::vector<Measures> measures(questions.size());
  // Those that are as rare as another's wait for the second pass.
  for (const bool has_level : {true, false}) {
    std::vector<std::map<Level, std::vector<MeasuredLevel*>>> wanted(table.data().columns());
    for (std::size_t q = 0; q < questions.size(); ++q) {
      const Question& question = questions[q];
      const std::vector<std::size_t> members = question.Members();
      measures[q].resize(members.size());
      for (std::size_t n = 0; n < members.size(); ++n) {
        std::optional<Level> level = question.levels[n];
        if (level.has_value() != has_level) continue;
        if (!level) {
          const auto first = std::ranges::find(members, question.given[0]) - members.begin();
          const Threshold& model = measures[q][first].threshold;
          level = model.asked.kind != Level::Kind::kValue ? model.asked
                  : periods.rows_a_year ? Level{Level::Kind::kReturnPeriod, model.period.value}
                                        : Level{Level::Kind::kQuantile, model.quantile};
        }
        wanted[members[n]][*level].push_back(&measures[q][n]);
      }
    }
    std::vector<std::optional<Error>> errors(wanted.size());  // So that threads pick no error.
    ForEachIndex(wanted.size(), control, "levels", [&](std::size_t j) {
      if (wanted[j].empty()) return;
      LevelScale scale(table, periods, j);
      try {
        for (const auto& [level, places] : wanted[j]) {
          const MeasuredLevel measured = scale.Measure(level);
          for (MeasuredLevel* place : places) *place = measured;
        }
      } catch (const Error& error) {
        errors[j] = error;
      }
    });
    for (const std::optional<Error>& error : errors) {
      if (error) throw Error(*error);
    }
  }
  return measures;
}

// One question with its levels, in the terms of JointTails.
class Posed {
 public:
  Posed(const Question& question, const Measures& measures, const Periods& periods)
      : question_(question), measures_(measures), periods_(periods) {
    const auto among = std::ranges::count_if(question.columns, [&](auto j) { return IsGiven(j); });
    needed_ = question.at_least - std::min<std::size_t>(question.at_least, among);
  }

  // With the tail that `tail_of` gives each level. Where the given columns are enough, the event is
  // that they pass.
  template <typename TailOf>
  JointEvent With(const TailOf& tail_of) const {
    JointEvent event{.at_least = needed_};
    for (const MeasuredLevel& each : measures_) {
      (IsGiven(each.level.column) ? event.given : event.levels).emplace_back(each.level).tail =
          tail_of(each);
    }
    return needed_ > 0 ? event : JointEvent{event.given, event.given.size()};
  }
  JointEvent Scaled(double factor) const {
    return With([&](const MeasuredLevel& each) { return factor * each.level.tail; });
  }
  JointEvent AsSeen() const {
    return With([](const MeasuredLevel& each) { return each.seen; });
  }
  bool is_fitted() const {
    return std::ranges::any_of(measures_, [](auto& each) { return each.seen != each.level.tail; });
  }

  // By which to scale the tails for a curve, falling.
  std::vector<double> CurveFactors(std::size_t rows) const {
    const auto [least, most] = TailRange();
    const double first = std::max(1.0, kCurveStart / most);
    const double last = std::min(1.0, 1 / (static_cast<double>(rows) * least)) / kCurveReach;
    std::vector<double> factors(kCurvePoints);
    for (int n = 0; n < kCurvePoints; ++n) {
      factors[n] = first * std::pow(last / first, n / (kCurvePoints - 1.0));
    }
    return factors;
  }

  Recurrence RecurrenceOf(double factor, const JointEstimate& estimate) const;
  // `seen` is the estimate of AsSeen.
  EventEstimate Describe(const JointEstimate& estimate, const JointEstimate& seen) const;
  std::vector<Episode> EpisodesOf(const JointEstimate& estimate, const Standardized& data) const;

 private:
  bool IsGiven(std::size_t j) const { return std::ranges::count(question_.given, j) > 0; }

  std::pair<double, double> TailRange() const {
    const auto [least, most] = std::ranges::minmax(
        measures_, {}, [](const MeasuredLevel& each) { return each.level.tail; });
    return {least.level.tail, most.level.tail};
  }

  double LevelPeriod(double factor) const {
    double sum = 0;
    for (const MeasuredLevel& each : measures_) {
      sum += std::log(periods_.Of({each.level.column, std::min(factor * each.level.tail, 1.0)}));
    }
    return std::exp(sum / static_cast<double>(measures_.size()));
  }

  // Whether it takes a column past a level that may never be passed.
  bool NeedsBoundLevel() const {
    std::size_t others = 0;
    for (const MeasuredLevel& each : measures_) {
      if (each.is_bound && IsGiven(each.level.column)) return true;
      others += each.is_bound || IsGiven(each.level.column) ? 0 : 1;
    }
    return others < needed_;
  }

  const Question& question_;
  const Measures& measures_;
  const Periods& periods_;
  std::size_t needed_;  // Of the columns that are not given.
};

Recurrence Posed::RecurrenceOf(double factor, const JointEstimate& estimate) const {
  const JointEvent event = Scaled(factor);
  const double rows_a_period = periods_.rows_a_year.value_or(1);
  Recurrence found{.level_period = LevelPeriod(factor),
                   .is_bound = estimate.is_bound || NeedsBoundLevel()};
  std::vector<double> periods;
  double staying = 0;  // The mean chance that a column's episode lasts another row.
  for (const TailLevel& level : event.levels) {
    periods.push_back(periods_.Of(level));
    staying += 1 - std::min(1.0, 1 / (level.tail * periods.back() * rows_a_period));
  }
  staying = std::pow(staying / static_cast<double>(periods.size()), event.at_least);
  std::ranges::sort(periods);
  found.dependent = periods[event.at_least - 1];
  double condition = 1;
  for (const TailLevel& level : event.given) {
    condition *= level.tail;
    staying *= 1 - std::min(1.0, 1 / (level.tail * periods_.Of(level) * rows_a_period));
    found.dependent = std::max(found.dependent, periods_.Of(level));
  }
  // An episode of independent columns ends as soon as that of any one does.
  found.independent = 1 / (estimate.independent * condition * (1 - staying) * rows_a_period);
  const auto [rate, low, high] =
      periods_.rows_a_year || !event.given.empty() ? estimate.episode_rate : estimate.probability;
  found.period = {
      1 / (rate * rows_a_period), 1 / (high * rows_a_period),
      found.is_bound ? std::numeric_limits<double>::infinity() : 1 / (low * rows_a_period)};
  return found;
}

EventEstimate Posed::Describe(const JointEstimate& estimate, const JointEstimate& seen) const {
  EventEstimate event{
      .asked = question_.asked,
      .group = question_.group,
      .columns = question_.columns,
      .at_least = question_.at_least,
      .given = question_.given,
      .probability = estimate.probability,
      .independent = estimate.independent,
      .dependent = estimate.dependent,
      .recurrence = RecurrenceOf(1, estimate),
      .usable_rows = seen.rows,
      .given_rows = seen.given_rows,
      .observed_rows = seen.observed_rows,
      .observed_episodes = seen.observed_episodes,
      .records = 1 / (estimate.episode_rate.value * static_cast<double>(estimate.rows)),
      .parts = estimate.sets.size()};
  for (const MeasuredLevel& each : measures_) event.thresholds.push_back(each.threshold);
  if (event.recurrence.is_bound) event.probability.low = 0;
  if (needed_ == 0) {
    event.probability = {1, 1, 1};
    event.independent = event.dependent = 1;
    event.recurrence.is_bound = false;
  }
  event.answer = AnswerWords(event, periods_.rows_a_year.has_value());
  return event;
}

std::vector<Episode> Posed::EpisodesOf(const JointEstimate& estimate,
                                       const Standardized& data) const {
  std::vector<Episode> episodes;
  for (const JointEpisode& episode : estimate.largest) {
    const std::size_t row = data.source_row(episode.row);
    episodes.push_back({row, row, row, LevelPeriod(episode.tail / TailRange().first)});
  }
  return episodes;
}

}  // namespace

Probabilities EstimateProbabilities(const Prepared& table, std::span<const Event> events,
                                    bool curves, const Control& control) {
  RequireOption(!events.empty(), "the number of events", 0, "at least 1");
  const Standardized& data = table.data();
  RequireCells(data.table());
  Probabilities found{.years = YearsCovered(data.table())};
  std::optional<Grouping> grouping;
  const auto groups = [&]() -> const Grouping& {
    if (!grouping) grouping = FindGroups(data, {.listed_episodes = 0}, control);
    return *grouping;
  };
  std::vector<Question> questions;
  std::set<std::size_t> used;
  for (std::size_t e = 0; e < events.size(); ++e) {
    Validate(events[e]);
    for (Question& question : QuestionsOf(events[e], data, found.years, groups)) {
      for (const std::size_t j : question.Members()) used.insert(j);
      questions.emplace_back(std::move(question)).asked = e;
    }
  }
  const JointTails joint(data, std::vector(used.begin(), used.end()), control);
  Periods periods{joint};
  if (found.years) periods.rows_a_year = static_cast<double>(data.rows()) / *found.years;
  DropUnmetOffers(periods, questions);
  const std::vector<Measures> measures = MeasureLevels(table, periods, questions, control);

  // For each question: itself, then as it was seen if that differs, then its curve.
  std::vector<JointEvent> batch;
  std::vector<std::size_t> firsts;
  std::vector<std::vector<double>> factors(questions.size());
  std::set<std::tuple<std::vector<std::size_t>, std::size_t, std::vector<std::size_t>>> curved;
  for (std::size_t q = 0; q < questions.size(); ++q) {
    const Question& question = questions[q];
    const Posed posed(question, measures[q], periods);
    firsts.push_back(batch.size());
    batch.push_back(posed.Scaled(1));
    if (posed.is_fitted()) batch.push_back(posed.AsSeen());
    if (curves && curved.size() < kMostCurves &&
        curved.emplace(question.columns, question.at_least, question.given).second) {
      factors[q] = posed.CurveFactors(data.rows());
    }
    for (const double factor : factors[q]) batch.push_back(posed.Scaled(factor));
  }
  const std::vector<JointEstimate> estimates = joint.Estimate(batch, control);

  found.events.resize(questions.size());
  std::vector<std::uint8_t> drifts(questions.size());
  ForEachIndex(questions.size(), control, [&](std::size_t q) {
    const Posed posed(questions[q], measures[q], periods);
    const JointEstimate& estimate = estimates[firsts[q]];
    std::size_t next = firsts[q] + (posed.is_fitted() ? 1 : 0);
    EventEstimate& event = found.events[q] = posed.Describe(estimate, estimates[next]);

    for (const double factor : factors[q]) {
      event.curve.push_back(posed.RecurrenceOf(factor, estimates[++next]));
    }
    if (!event.curve.empty()) event.episodes = posed.EpisodesOf(estimate, data);
    drifts[q] = found.years && Drifts(data, questions[q].Members(), estimate.largest) ? 1 : 0;
  });

  found.warnings = grouping ? grouping->warnings : data.warnings();
  // That warning is for the analyses of whole rows: here a missing cell is unknown.
  std::erase_if(found.warnings,
                [](const std::string& text) { return text.starts_with("Treated"); });
  found.review = grouping ? ReviewGroups(table, *grouping, control)
                          : ReviewExtremes(table, -1 / std::log(kHighQuantile), {}, control);
  CheckLevels(table, found);
  AddDoubts(table, drifts, found);
  found.headline = Headline(found, table);
  return found;
}

std::size_t ProbabilitiesPeakBytes(std::size_t rows, std::size_t columns,
                                   std::span<const Event> events, std::size_t threads) {
  // What a column takes in an event, what an event takes by itself, and a tail's fitted laws.
  constexpr std::size_t kMemberBytes = 512;
  constexpr std::size_t kEventBytes = 4096;
  constexpr std::size_t kLawBytes = std::size_t{2} << 20U;
  // Groups nest and overlap, and each has six events.
  constexpr std::size_t kEventsOfColumn = 24;
  std::size_t bytes = kMostCurves * kCurvePoints * (kEventBytes + 80 * columns);
  std::size_t search = 0;
  for (const Event& event : events) {
    const std::size_t named = NamedColumns(event).size();
    bytes +=
        named > 0
            ? 3 * (kEventBytes + named * kMemberBytes)
            : columns * (3 * kEventBytes + (kEventsOfColumn + event.given.size()) * kMemberBytes);
    if (named == 0 && event.given.empty()) {
      search = GroupsPeakBytes(rows, columns, threads) - GroupsScratchBytes(rows, columns);
    }
  }
  // A thread holds an event's rows, and fills one column's gaps or reads its values.
  const std::size_t estimating =
      threads * (48 * rows + kLawBytes + PairsPeakBytes(columns, columns, 1));
  const std::size_t reviewing =
      ReviewPeakBytes(rows, columns, 0, threads) - ReviewScratchBytes(rows);
  return ProbabilitiesScratchBytes(rows, columns, events, threads) + bytes +
         std::max({search, estimating, reviewing});
}

// A cell has a tail score, and a share of the ties and of the episodes. In an event it has a score,
// and there is a fit for each count from `at_least` up: in each set, and among all columns.
std::size_t ProbabilitiesScratchBytes(std::size_t rows, std::size_t columns,
                                      std::span<const Event> events, std::size_t threads) {
  constexpr std::size_t kCurveBytes = 100'000;
  const std::size_t fit = 8 * rows + kCurveBytes;
  std::size_t most = 0;
  for (const Event& event : events) {
    const std::size_t at_work = std::min(columns, threads * WidestOf(event, columns));
    // Unless it is given, `at_least` is half of the columns or more.
    most = std::max(most, at_work * (4 * rows + fit + (event.at_least ? fit : fit / 2)));
  }
  return columns * (TailBytes(rows, ScoreLevel(rows)) + 6 * rows) + most + 4 * threads * fit;
}

}  // namespace cotail::core
