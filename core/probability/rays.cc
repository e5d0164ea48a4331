#include "core/probability/rays.h"

#include <Eigen/Core>
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "core/parallel.h"
#include "core/probability/reach_tail.h"

namespace cotail::core {
namespace {

// The error that a link too weak to show gives to a product's logarithm: this over the root of the
// rows, times its distance from full dependence. The interval then holds a Gaussian one.
constexpr double kUnseenLink = 3.3;
// A tail is fitted to this share of the episodes. The body tells much about how dependence fades.
constexpr double kFittedShare = 0.3;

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

}  // namespace

// Some of an event's columns, each divided by its level. A row's reach for m is the m-th largest of
// those that are counted, or the least given one if that is less.
class Ray {
 public:
  // For m from the number that the other columns leave to be passed.
  Ray(const EventRows& table, std::span<const TailFacts* const> columns,
      std::vector<std::size_t> members, const OrderedEvent& event, const Control& control)
      : members_(std::move(members)) {
    std::ranges::sort(members_);
    given_ = std::ranges::lower_bound(members_, event.given) - members_.begin();
    const std::size_t others = event.levels.size() - event.given - counted();
    least_ = std::max(event.at_least, others + 1) - others;
    if (members_.size() == 1 && event.levels.size() > 1) return;

    std::vector<double> floors;
    floors.reserve(members_.size());
    for (const std::size_t j : members_) floors.push_back(std::exp(-columns[j]->floor));
    reaches_ = Reaches(table, event, control);
    tails_.resize(reaches_.size());
    units_.resize(reaches_.size());
    rates_.resize(reaches_.size());
    ForEachIndex(reaches_.size(), control, [&](std::size_t m) {
      if (reaches_[m].empty()) return;
      units_[m] = -std::log(Bounds(event, m).dependent) / event.Top();
      // Only the event's own reach is read again.
      const bool is_kept = m == event.at_least && members_.size() == columns.size();
      ScratchVector<float> reach = is_kept ? reaches_[m] : std::move(reaches_[m]);
      for (float& each : reach) each *= static_cast<float>(units_[m]);
      const double start = -std::log(Frechet(floors, given_, m).dependent);
      rates_[m] = EpisodeRates(reach, table.places, table.gap, control.scratch);
      // Columns that split are only counted together.
      const bool is_fitted = table.sets.size() == 1 || members_.size() < columns.size();
      const double share = is_fitted ? rates_[m].ShareOf(kFittedShare * rates_[m].most()) : 0;
      tails_[m].emplace(std::move(reach), table.persistence, start, share);
    });
  }

  std::size_t counted() const { return members_.size() - given_; }
  // In the unit of the event's highest level.
  std::span<const float> reach(std::size_t m) const { return reaches_[m]; }

  Frechet Bounds(const OrderedEvent& event, std::size_t m) const {
    std::vector<double> chances;
    chances.reserve(members_.size());
    for (const std::size_t j : members_) chances.push_back(event.levels[j].tail);
    return {std::move(chances), given_, m};
  }

  // With the given columns passing too. Where there is a `guess`, it stands for the fitted tail.
  Counts Estimate(const OrderedEvent& event, const Counts& guess = {}) const {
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
  std::vector<ScratchVector<float>> Reaches(const EventRows& table, const OrderedEvent& event,
                                            const Control& control) const {
    const std::size_t rows = table.rows.size();
    std::vector<ScratchVector<float>> reaches(counted() + 1, ScratchVector<float>(control.scratch));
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
  std::vector<ScratchVector<float>> reaches_;
  std::vector<double> units_;  // The level of the column that binds, over the highest.
  std::vector<EpisodeRates> rates_;
  std::vector<std::optional<ReachTail>> tails_;
};

std::vector<double> OrderedEvent::Tails() const {
  std::vector<double> tails(levels.size());
  std::ranges::transform(levels, tails.begin(), &TailLevel::tail);
  return tails;
}

double OrderedEvent::Top() const { return -std::log(std::ranges::min(Tails())); }

std::vector<float> OrderedEvent::Scales() const {
  std::vector<float> scales(levels.size());
  std::ranges::transform(Tails(), scales.begin(),
                         [top = Top()](double tail) { return top / -std::log(tail); });
  return scales;
}

Rays::Rays(const EventRows& table, std::span<const TailFacts* const> columns,
           const OrderedEvent& event, const Control& control)
    : at_least_(event.at_least),
      scales_(event.Scales()),
      unseen_(kUnseenLink * std::sqrt(table.persistence / table.rows.size())),
      rays_(table.sets.size() > 1 ? table.sets.size() + 1 : 1) {
  std::vector<std::size_t> all(columns.size());
  std::iota(all.begin(), all.end(), 0);
  ForEachIndex(rays_.size(), control, [&](std::size_t s) {
    const std::vector<std::size_t>& members = s == 0 ? all : table.sets[s - 1];
    rays_[s] = std::make_shared<Ray>(table, columns, members, event, control);
  });
}

bool Rays::Serves(const OrderedEvent& event) const {
  return at_least_ == event.at_least && scales_ == event.Scales();
}

Counts Rays::Estimate(const OrderedEvent& event) const {
  const Ray& whole = *rays_[0];
  if (rays_.size() == 1) return whole.Estimate(event);
  std::vector<Counts> sets;
  for (const auto& ray : std::span(rays_).subspan(1)) sets.push_back(ray->Estimate(event));
  Counts counts = SumOfCounts(sets, at_least_);
  for (std::size_t m = 0; m < counts.size(); m = std::max(m + 1, at_least_)) {
    const double distance = std::log(whole.Bounds(event, m).dependent / counts[m].value);
    counts[m] = Widened(counts[m], unseen_ * distance);
  }
  return whole.Estimate(event, counts);
}

Ranged Rays::RateOf(const Counts& counts) const { return rays_[0]->RateOf(counts, at_least_); }

std::span<const float> Rays::reach() const { return rays_[0]->reach(at_least_); }

}  // namespace cotail::core
