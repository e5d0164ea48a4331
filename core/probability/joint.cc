#include "core/probability/joint.h"

#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "core/parallel.h"
#include "core/probability/counts.h"
#include "core/probability/rays.h"
#include "core/tails/episodes.h"
#include "core/tails/exceedances.h"
#include "core/tails/pairs.h"

namespace cotail::core {
namespace {

constexpr std::size_t kLargestEpisodes = 50;
// An interval that is wider than this factor, for each set, is a bound and no number.
constexpr double kWidestInterval = 1000;

// What the rows show without any model.
void Observe(const Standardized& data, const EventRows& table, const OrderedEvent& event,
             JointEstimate& estimate) {
  std::vector<std::uint32_t> given(data.rows());
  std::vector<std::uint32_t> others(data.rows());
  for (std::size_t n = 0; n < event.levels.size(); ++n) {
    const std::size_t j = event.levels[n].column;
    const double rank = 2 * (1 - event.levels[n].tail) * (data.present(j) + 1.0);
    const auto bar = std::max(static_cast<std::uint32_t>(rank), GapRank(data, j));
    const auto doubled = data.doubled_ranks(j);
    std::vector<std::uint32_t>& passed = n < event.given ? given : others;
    for (std::size_t i = 0; i < doubled.size(); ++i) passed[i] += doubled[i] > bar ? 1 : 0;
  }
  EpisodeList episodes(data, table.gap, 0);
  for (std::size_t i = 0, next = 0; i < data.rows(); ++i) {
    const bool is_used = next < table.rows.size() && table.rows[next] == i;
    next += is_used ? 1 : 0;
    const bool happens = given[i] == event.given && others[i] >= event.at_least;
    if (!is_used && !happens) continue;
    episodes.Add(i, happens ? 1 : 0);
    estimate.observed_rows += happens ? 1 : 0;
    ++estimate.rows;
    estimate.given_rows += given[i] == event.given ? 1 : 0;
  }
  estimate.observed_episodes = episodes.count();
}

// The standard error that the levels' own errors give to a probability's logarithm. Columns that
// move as one share an error, and independent ones each add theirs.
double ErrorOfLevels(const OrderedEvent& event, double probability) {
  double variance = 0;
  double weight = 0;
  for (const TailLevel& level : event.levels) {
    const double height = std::log(level.tail);
    variance += height * height * level.doubt * level.doubt;
    weight += height * height;
  }
  return std::sqrt(variance / weight * std::max(1.0, -std::log(probability) / event.Top()));
}

// The two estimates come from the same rows, so much of their error cancels: up to a half.
Ranged Conditional(const Ranged& joint, const Ranged& given) {
  const double value = joint.value / given.value;
  const auto factor = [&](double Ranged::*end) {
    const double whole = std::pow(std::log(joint.*end / joint.value), 2);
    const double shared = std::pow(std::log(given.*end / given.value), 2);
    return std::exp(std::sqrt(std::max(whole - shared, whole / 4)));
  };
  return Within({value, value / factor(&Ranged::low), value * factor(&Ranged::high)}, 0, 1);
}

// Answers events on the same columns, one after the other.
class SameColumns {
 public:
  SameColumns(const Standardized& data, std::vector<const TailFacts*> columns,
              const Control& control)
      : data_(data),
        control_(control),
        columns_(std::move(columns)),
        table_(data, columns_, control) {}

  // All brackets come first, so that one set of fits is held at a time.
  void Answer(std::span<const OrderedEvent> events, std::span<const std::size_t> asked,
              std::span<JointEstimate> estimates) {
    std::map<std::size_t, std::vector<Counts>> brackets;
    for (const std::size_t e : asked) brackets[e] = BracketOf(events[e]);
    rays_.reset();
    for (const std::size_t e : asked) estimates[e] = Estimate(events[e], brackets[e]);
  }

 private:
  JointEstimate Estimate(const OrderedEvent& event, std::span<const Counts> bracket) {
    JointEstimate estimate;
    Observe(data_, table_, event, estimate);
    for (const auto& set : table_.sets) {
      std::vector<std::size_t>& named = estimate.sets.emplace_back();
      for (const std::size_t j : set) named.push_back(columns_[j]->column);
      std::ranges::sort(named);
    }
    std::ranges::sort(estimate.sets);

    const std::vector<double> tails = event.Tails();
    std::vector<Counts> singles;
    std::vector<double> rates;
    // The length of episodes puts a period's rows in doubt, and any other level's rate.
    double of_rows = 0;
    double of_rate = 0;
    for (std::size_t j = 0; j < tails.size(); ++j) {
      if (j >= event.given) singles.push_back({Exactly(1), Exactly(tails[j])});
      rates.push_back(columns_[j]->episodes.RateOf(tails[j]));
      (event.levels[j].is_period ? of_rows : of_rate) +=
          columns_[j]->episodes.ErrorOfLength(tails[j]) / tails.size();
    }
    const Frechet bounds(tails, event.given, event.at_least);
    const Frechet of_given(tails, event.given, 0);
    const Frechet of_rates(rates, event.given, event.at_least);
    estimate.independent = SumOfCounts(singles, event.at_least)[event.at_least].value;
    estimate.dependent = bounds.dependent / of_given.dependent;

    Ranged joint = Within({estimate.independent * of_given.most, 0, 1}, bounds.least, bounds.most);
    Ranged given = Exactly(of_given.most);
    Ranged rate = joint;
    if (!table_.rows.empty()) {
      const Counts counts = BracketedCounts(event, bracket);
      joint = counts[event.at_least];
      given = counts[0];
      rate = rays_->RateOf(counts);
      const auto reach = rays_->reach();
      const double top = event.Top();
      double mean_level = 0;
      for (const double tail : tails) mean_level -= std::log(tail) / tails.size();
      for (const std::size_t i : LargestPeaks(reach, table_.places, table_.gap, kLargestEpisodes)) {
        const double rise = mean_level * (reach[i] / top - 1);
        estimate.largest.push_back({table_.rows[i], std::exp(-top - rise)});
      }
    }
    const double width = std::log(joint.high / joint.low) / std::sqrt(table_.sets.size());
    const bool is_short = table_.rows.size() < kFewestRows && estimate.observed_rows == 0;
    estimate.is_bound = width > (is_short || table_.rows.empty() ? 0 : std::log(kWidestInterval));
    if (estimate.is_bound) {
      // Such rows cannot show that the columns shun each other so far out.
      const double apart = std::min(estimate.independent * of_given.most, 1.0 / data_.rows());
      joint.high = std::max(joint.high, apart);
      rate.high = std::max(rate.high, apart);
    }
    const double error = ErrorOfLevels(event, joint.value);
    estimate.probability =
        Widened(Conditional(joint, given), std::hypot(error, event.given > 0 ? 0 : of_rows));
    estimate.episode_rate =
        Widened(Within(rate, of_rates.least, of_rates.most), std::hypot(error, of_rate));
    // The rate counts peaks, and a long run may hold several. The interval holds both counts.
    if (estimate.observed_episodes >= kLargestEpisodes) {
      const double runs = static_cast<double>(estimate.observed_episodes) / estimate.rows;
      estimate.episode_rate.low = std::min(estimate.episode_rate.low, runs);
    }
    return estimate;
  }

  // Fits again, unless the last event's fits serve.
  Counts CountsOf(const OrderedEvent& event) {
    if (!rays_ || !rays_->Serves(event)) rays_.emplace(table_, columns_, event, control_);
    return rays_->Estimate(event);
  }

  // Unequal levels have a fit of their own, which must lie between those of their least and their
  // greatest for all columns. Empty for equal ones.
  std::vector<Counts> BracketOf(OrderedEvent event) {
    const auto [rarest, commonest] = std::ranges::minmax(event.Tails());
    if (rarest == commonest || table_.rows.empty()) return {};
    const auto evenly = [&](double tail) {
      for (TailLevel& level : event.levels) level.tail = tail;
      return CountsOf(event);
    };
    return {evenly(rarest), evenly(commonest)};
  }

  Counts BracketedCounts(const OrderedEvent& event, std::span<const Counts> bracket) {
    Counts counts = CountsOf(event);
    if (bracket.empty()) return counts;
    for (std::size_t m = 0; m < counts.size(); m = std::max(m + 1, event.at_least)) {
      const double factor =
          Within(counts[m], bracket[0][m].value, bracket[1][m].value).value / counts[m].value;
      const Frechet bounds(event.Tails(), event.given, m);
      counts[m] =
          Within({counts[m].value * factor, counts[m].low * factor, counts[m].high * factor},
                 bounds.least, bounds.most);
    }
    return counts;
  }

  const Standardized& data_;
  const Control& control_;
  std::vector<const TailFacts*> columns_;
  EventRows table_;
  std::optional<Rays> rays_;
};

}  // namespace

JointTails::JointTails(const Standardized& data, std::span<const std::size_t> columns,
                       const Control& control)
    : data_(data), columns_(data.columns()) {
  std::vector<std::size_t> distinct(columns.begin(), columns.end());
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  ForEachIndex(distinct.size(), control, "tails", [&](std::size_t n) {
    columns_[distinct[n]] = TailFacts(data, distinct[n], control.scratch);
  });
}

double JointTails::TailOfPeriod(std::size_t column, double rows) const {
  return columns_[column].episodes.ShareOf(1 / rows);
}

double JointTails::PeriodOfTail(std::size_t column, double tail) const {
  return 1 / columns_[column].episodes.RateOf(tail);
}

std::vector<JointEstimate> JointTails::Estimate(std::span<const JointEvent> events,
                                                const Control& control) const {
  std::vector<OrderedEvent> ordered(events.size());
  using Key = std::pair<std::size_t, std::vector<const TailFacts*>>;
  std::map<Key, std::vector<std::size_t>> alike;
  for (std::size_t e = 0; e < events.size(); ++e) {
    OrderedEvent& event =
        ordered[e] = {.given = events[e].given.size(), .at_least = events[e].at_least};
    Key key(event.given, {});
    for (std::vector<TailLevel> levels : {events[e].given, events[e].levels}) {
      std::ranges::sort(levels, {}, [&](const TailLevel& level) {
        return std::pair(columns_[level.column].fingerprint, level.tail);
      });
      for (TailLevel level : levels) {
        const TailFacts* column = key.second.emplace_back(&columns_[level.column]);
        level.tail = std::clamp(column->PassingShare(level.tail), kLeastProbability, 1 - 1e-9);
        event.levels.push_back(level);
      }
    }
    alike[key].push_back(e);
  }

  std::vector<std::pair<Key, std::vector<std::size_t>>> batches(alike.begin(), alike.end());
  std::vector<JointEstimate> estimates(events.size());
  const auto answer = [&](std::size_t b) {
    std::vector<std::size_t>& asked = batches[b].second;
    std::ranges::stable_sort(asked, {}, [&](std::size_t e) { return ordered[e].at_least; });
    SameColumns(data_, batches[b].first.second, control).Answer(ordered, asked, estimates);
  };
  // The batches at work have no more columns than the table, which bounds their memory.
  for (std::size_t first = 0, end = 0; first < batches.size(); first = end) {
    control.Report("probabilities", first, batches.size());
    for (std::size_t held = 0; end < batches.size(); ++end) {
      held += batches[end].first.second.size();
      if (held > columns_.size() && end > first) break;
    }
    // A thread that waits in one must not take up another.
    ForEachIndex(end - first, control,
                 [&](std::size_t n) { tbb::this_task_arena::isolate([&] { answer(first + n); }); });
  }
  control.Report("probabilities", batches.size(), batches.size());
  return estimates;
}

}  // namespace cotail::core
