#include "core/probability/joint.h"

#include <tbb/task_arena.h>

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <utility>

#include "core/parallel.h"
#include "core/probability/counts.h"
#include "core/probability/reach_tail.h"
#include "core/tails/episodes.h"
#include "core/tails/exceedances.h"
#include "core/tails/pairs.h"

namespace cotail::core {
namespace {

constexpr std::size_t kLargestEpisodes = 50;
// An interval that is wider than this factor, for each set, is a bound and no number.
constexpr double kWidestInterval = 1000;
// The error that a link too weak to show gives to a product's logarithm: this over the root of the
// rows, times its distance from full dependence. The interval then holds a Gaussian one.
constexpr double kUnseenLink = 3.3;
// A tail is fitted to this share of the episodes. The body tells much about how dependence fades.
constexpr double kFittedShare = 0.3;

// An event's levels in the order of its EventRows: first the given ones.
struct Ordered {
  std::vector<TailLevel> levels;
  std::size_t given = 0;
  std::size_t at_least = 0;

  // The highest level, on the exponential scale.
  double Top() const { return -std::log(std::ranges::min(levels, {}, &TailLevel::tail).tail); }
  std::vector<double> Tails() const {
    std::vector<double> tails(levels.size());
    std::ranges::transform(levels, tails.begin(), &TailLevel::tail);
    return tails;
  }
  // What brings each column's level to that.
  std::vector<float> Scales() const {
    std::vector<float> scales;
    const double top = Top();
    for (const TailLevel& level : levels) scales.push_back(top / -std::log(level.tail));
    return scales;
  }
};

// One column's cells in so many rows.
constexpr std::size_t kStrip = 128;
using Strip = Eigen::Array<float, kStrip, 1>;

// Puts each row's cells in falling order. Batcher's network does so for all rows at once.
void SortAcross(std::span<Strip> cells) {
  const std::size_t half = std::bit_ceil(cells.size()) / 2;
  for (std::size_t bit = half; bit > 0; bit /= 2) {
    for (std::size_t next = half, apart = bit, side = 0; next >= bit; next /= 2) {
      for (std::size_t n = 0; n + apart < cells.size(); ++n) {
        if ((n & bit) != side) continue;
        const Strip lesser = cells[n].min(cells[n + apart]);
        cells[n] = cells[n].max(cells[n + apart]);
        cells[n + apart] = lesser;
      }
      apart = next - bit;
      side = bit;
    }
  }
}

// Some of an event's columns, each divided by its level. A row's reach for m is the m-th largest of
// those that are counted, or the least given one if that is less. It serves all events whose
// levels are in the same proportion.
class Ray {
 public:
  // For m from the number that the other columns leave to be passed.
  Ray(const EventRows& table, std::span<const ColumnFacts* const> columns,
      std::vector<std::size_t> members, const Ordered& event, const Control& control)
      : members_(std::move(members)) {
    std::ranges::sort(members_);
    given_ = std::ranges::lower_bound(members_, event.given) - members_.begin();
    const std::size_t others = event.levels.size() - event.given - counted();
    least_ = std::max(event.at_least, others + 1) - others;
    if (members_.size() == 1 && event.levels.size() > 1) return;

    std::vector<double> floors;
    for (const std::size_t j : members_) floors.push_back(std::exp(-columns[j]->floor));
    reaches_ = Reaches(table, event, control);
    tails_.resize(reaches_.size());
    units_.resize(reaches_.size());
    rates_.resize(reaches_.size());
    ForEachIndex(reaches_.size(), control, [&](std::size_t m) {
      if (reaches_[m].empty()) return;
      units_[m] = -std::log(Bounds(event, m).dependent) / event.Top();
      std::vector<float> reach = reaches_[m];
      for (float& each : reach) each *= static_cast<float>(units_[m]);
      const double start = -std::log(Frechet(floors, given_, m).dependent);
      rates_[m] = EpisodeRates(reach, table.places, table.gap);
      // Columns that split are only counted together.
      const bool is_fitted = table.sets.size() == 1 || members_.size() < columns.size();
      const double share = is_fitted ? rates_[m].ShareOf(kFittedShare * rates_[m].most()) : 0;
      tails_[m].emplace(std::move(reach), table.persistence, start, share);
    });
  }

  std::size_t counted() const { return members_.size() - given_; }
  // In the unit of the event's highest level.
  std::span<const float> reach(std::size_t m) const { return reaches_[m]; }

  Frechet Bounds(const Ordered& event, std::size_t m) const {
    std::vector<double> chances;
    for (const std::size_t j : members_) chances.push_back(event.levels[j].tail);
    return {std::move(chances), given_, m};
  }

  // With the given columns passing too. Where there is a `guess`, it stands for the fitted tail.
  Counts Estimate(const Ordered& event, const Counts& guess = {}) const {
    Counts counts(counted() + 1);
    for (std::size_t m = counts.size(); m-- > 0;) {
      if (m > 0 && m < least_) {
        counts[m] = counts[m + 1];
        continue;
      }
      const Frechet bounds = Bounds(event, m);
      Ranged share = Exactly(bounds.most);
      if (m < tails_.size() && tails_[m]) {
        const double level = units_[m] * event.Top();
        share = guess.empty() ? tails_[m]->At(level) : tails_[m]->CountOr(guess[m], level);
      }
      counts[m] = Within(share, bounds.least, bounds.most);
      if (m + 1 < counts.size()) counts[m] = Larger(counts[m], counts[m + 1]);
    }
    return counts;
  }

  // More columns never pass more often, though their episodes may be shorter.
  Ranged RateOf(const Counts& counts, std::size_t at_least) const {
    Ranged rate;
    for (std::size_t m = at_least; m < counts.size(); ++m) {
      const Ranged& share = counts[m];
      rate = Larger(rate, {rates_[m].RateOf(share.value), rates_[m].RateOf(share.low),
                           rates_[m].RateOf(share.high)});
    }
    return rate;
  }

 private:
  std::vector<std::vector<float>> Reaches(const EventRows& table, const Ordered& event,
                                          const Control& control) const {
    const std::size_t rows = table.rows.size();
    std::vector<std::vector<float>> reaches(counted() + 1);
    if (given_ > 1) reaches[0].resize(rows);
    for (std::size_t m = least_; m <= counted(); ++m) reaches[m].resize(rows);
    const std::vector<float> scales = event.Scales();
    const bool is_all = least_ == counted() && given_ <= 1;  // Only the least cell matters.
    ForEachIndex((rows + kStrip - 1) / kStrip, control, [&](std::size_t strip) {
      const std::size_t first = strip * kStrip;
      const std::size_t count = std::min(kStrip, rows - first);
      std::vector<Strip> cells(members_.size(), Strip::Zero());
      Strip most = Strip::Constant(std::numeric_limits<float>::max());
      for (std::size_t n = 0; n < cells.size(); ++n) {
        std::copy_n(&table.scores[members_[n]][first], count, cells[n].data());
        cells[n] *= scales[members_[n]];
        if (n < given_ || is_all) most = most.min(cells[n]);
      }
      if (!is_all) SortAcross(std::span(cells).subspan(given_));
      for (std::size_t m = 0; m <= counted(); ++m) {
        if (reaches[m].empty()) continue;
        const Strip reach = m == 0 ? most : most.min(cells[given_ + m - 1]);
        std::copy_n(reach.data(), count, &reaches[m][first]);
      }
    });
    return reaches;
  }

  std::vector<std::size_t> members_;
  std::size_t given_ = 0;
  std::size_t least_ = 0;
  // By m.
  std::vector<std::vector<float>> reaches_;
  std::vector<double> units_;  // The level of the column that binds, over the highest.
  std::vector<EpisodeRates> rates_;
  std::vector<std::optional<ReachTail>> tails_;
};

// That of all columns and, if they split, one for each set.
class Rays {
 public:
  Rays(const EventRows& table, std::span<const ColumnFacts* const> columns, const Ordered& event,
       const Control& control)
      : aim_(event.at_least, event.Scales()),
        unseen_(kUnseenLink * std::sqrt(table.persistence / table.rows.size())),
        rays_(table.sets.size() > 1 ? table.sets.size() + 1 : 1) {
    std::vector<std::size_t> all(columns.size());
    std::iota(all.begin(), all.end(), 0);
    ForEachIndex(rays_.size(), control, [&](std::size_t s) {
      rays_[s].emplace(table, columns, s == 0 ? all : table.sets[s - 1], event, control);
    });
  }

  bool Serves(const Ordered& event) const {
    return aim_ == std::pair(event.at_least, event.Scales());
  }
  const Ray& whole() const { return *rays_[0]; }

  Counts Estimate(const Ordered& event) const {
    if (rays_.size() == 1) return whole().Estimate(event);
    std::vector<Counts> sets;
    for (const auto& ray : std::span(rays_).subspan(1)) sets.push_back(ray->Estimate(event));
    Counts counts = SumOfCounts(sets, event.at_least);
    for (std::size_t m = 0; m < counts.size(); m = std::max(m + 1, event.at_least)) {
      const double distance = std::log(whole().Bounds(event, m).dependent / counts[m].value);
      counts[m] = Widened(counts[m], unseen_ * distance);
    }
    return whole().Estimate(event, counts);
  }

 private:
  std::pair<std::size_t, std::vector<float>> aim_;
  double unseen_;
  std::vector<std::optional<Ray>> rays_;
};

// What the rows show without any model.
void Observe(const Standardized& data, const EventRows& table, const Ordered& event,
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
  std::vector<double> happens(data.rows());
  for (std::size_t i = 0, next = 0; i < data.rows(); ++i) {
    const bool is_used = next < table.rows.size() && table.rows[next] == i;
    next += is_used ? 1 : 0;
    happens[i] = given[i] == event.given && others[i] >= event.at_least ? 1 : 0;
    if (!is_used && happens[i] == 0) continue;
    ++estimate.rows;
    estimate.given_rows += given[i] == event.given ? 1 : 0;
  }
  estimate.observed_rows = std::ranges::count(happens, 1.0);
  estimate.observed_episodes = JoinEpisodes(data, happens, table.gap).size();
}

// The standard error that the levels' own errors give to a probability's logarithm. Columns that
// move as one share an error, and independent ones each add theirs.
double ErrorOfLevels(const Ordered& event, double probability) {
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
  SameColumns(const Standardized& data, std::vector<const ColumnFacts*> columns,
              const Control& control)
      : data_(data),
        control_(control),
        columns_(std::move(columns)),
        table_(data, columns_, control) {}

  JointEstimate Estimate(const Ordered& event) {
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
    // Where levels are periods, the length of episodes puts their rows in doubt, and else their
    // rate.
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
      const Counts counts = BracketedCounts(event);
      joint = counts[event.at_least];
      given = counts[0];
      rate = aimed_->whole().RateOf(counts, event.at_least);
      const auto reach = aimed_->whole().reach(event.at_least);
      for (const std::size_t i : LargestPeaks(reach, table_.places, table_.gap, kLargestEpisodes)) {
        estimate.largest.push_back({table_.rows[i], std::exp(-reach[i])});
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
    return estimate;
  }

 private:
  // Fits again, unless the last event's fits serve.
  Counts CountsOf(const Ordered& event, std::optional<Rays>& rays) const {
    if (!rays || !rays->Serves(event)) rays.emplace(table_, columns_, event, control_);
    return rays->Estimate(event);
  }

  // Unequal levels have a fit of their own, which must lie between those of their least and their
  // greatest for all columns.
  Counts BracketedCounts(const Ordered& event) {
    Counts counts = CountsOf(event, aimed_);
    const auto [rarest, commonest] = std::ranges::minmax(event.Tails());
    if (rarest == commonest) return counts;
    const auto evenly = [&](double tail) {
      Ordered even = event;
      for (TailLevel& level : even.levels) level.tail = tail;
      return CountsOf(even, even_);
    };
    const Counts least = evenly(rarest);
    const Counts most = evenly(commonest);
    for (std::size_t m = 0; m < counts.size(); m = std::max(m + 1, event.at_least)) {
      const double factor =
          Within(counts[m], least[m].value, most[m].value).value / counts[m].value;
      const Frechet bounds(event.Tails(), event.given, m);
      counts[m] =
          Within({counts[m].value * factor, counts[m].low * factor, counts[m].high * factor},
                 bounds.least, bounds.most);
    }
    return counts;
  }

  const Standardized& data_;
  const Control& control_;
  std::vector<const ColumnFacts*> columns_;
  EventRows table_;
  std::optional<Rays> aimed_;
  std::optional<Rays> even_;
};

}  // namespace

JointTails::JointTails(const Standardized& data, std::span<const std::size_t> columns,
                       const Control& control)
    : data_(data), columns_(data.columns()) {
  std::vector<std::size_t> distinct(columns.begin(), columns.end());
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  ForEachIndex(distinct.size(), control, "tails",
               [&](std::size_t n) { columns_[distinct[n]] = ColumnFacts(data, distinct[n]); });
}

// A cell has a tail score or a gap, and a share of the episodes. In an event it has a score, and a
// reach and its sorted copy both among all columns and in its set, for two rays. Each m has its
// curves.
std::size_t JointTails::PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  constexpr std::size_t kCurves = 4 * 256 * 1024;
  const std::size_t event =
      columns * (44 * rows + kCurves) + PairsPeakBytes(rows, columns, threads);
  return columns * (12 * rows + 512) + threads * (event + 96 * rows);
}

double JointTails::TailOfPeriod(std::size_t column, double rows) const {
  return columns_[column].episodes.ShareOf(1 / rows);
}

double JointTails::PeriodOfTail(std::size_t column, double tail) const {
  return 1 / columns_[column].episodes.RateOf(tail);
}

std::vector<JointEstimate> JointTails::Estimate(std::span<const JointEvent> events,
                                                const Control& control) const {
  std::vector<Ordered> ordered(events.size());
  using Key = std::pair<std::size_t, std::vector<const ColumnFacts*>>;
  std::map<Key, std::vector<std::size_t>> alike;
  for (std::size_t e = 0; e < events.size(); ++e) {
    Ordered& event = ordered[e] = {.given = events[e].given.size(), .at_least = events[e].at_least};
    Key key(event.given, {});
    for (std::vector<TailLevel> levels : {events[e].given, events[e].levels}) {
      std::ranges::sort(levels, {}, [&](const TailLevel& level) {
        return std::pair(columns_[level.column].fingerprint, level.tail);
      });
      for (TailLevel level : levels) {
        const ColumnFacts* column = key.second.emplace_back(&columns_[level.column]);
        level.tail = std::clamp(column->PassingShare(level.tail), kLeastProbability, 1 - 1e-9);
        event.levels.push_back(level);
      }
    }
    alike[key].push_back(e);
  }

  std::vector<std::pair<Key, std::vector<std::size_t>>> batches(alike.begin(), alike.end());
  std::vector<JointEstimate> estimates(events.size());
  ForEachIndex(batches.size(), control, "probabilities", [&](std::size_t b) {
    // A thread that waits here must not take up another batch, and its memory.
    tbb::this_task_arena::isolate([&] {
      std::vector<std::size_t>& asked = batches[b].second;
      std::ranges::stable_sort(asked, {}, [&](std::size_t e) { return ordered[e].at_least; });
      SameColumns same(data_, batches[b].first.second, control);
      for (const std::size_t e : asked) estimates[e] = same.Estimate(ordered[e]);
    });
  });
  return estimates;
}

}  // namespace cotail::core
