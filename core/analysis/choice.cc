// Every k gets a glance, those up to the k that the rule then prefers a closer look, and only
// that k the whole search. docs/benchmarks.md has the hit rates.
#include "cotail/core/choice.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "core/analysis/sweep_steps.h"
#include "core/clustering.h"
#include "core/engine/finish.h"
#include "core/engine/light_search.h"

namespace cotail::core {
namespace {

// A light search makes one descent for so many of a whole one. A glance needs only to show roughly
// where the curves level off, so it also stays within these bounds.
constexpr std::size_t kLighterBy = 16;
constexpr std::size_t kLeastDescents = 6;
constexpr std::size_t kMostDescentsInGlance = 24;
// With no more effort than this, or no refinement, every k gets a whole search. Light ones then
// chose worse: they are too few, or promise a fit that the whole search does not reach.
constexpr std::size_t kMostDescentsInSweep = 100;
// The rule takes the first k that does well, so a closer look covers all up to the preferred one,
// and this many more, which most easily outdo it.
constexpr std::size_t kLookAbove = 2;
// Its two neighbours sway the rule most. With less effort there it chose worse than a sweep does.
constexpr std::size_t kNeighboursLighterBy = 5;
// The whole search seldom moves the choice. Where a second one moves it again, k is not clear
// anyway, and a third would cost more than three times a run with k given.
constexpr std::size_t kMostWholeSearches = 2;

// The best fit so far for each k, and the points of `sweep` that go with them.
class Curves {
 public:
  Curves(const Standardized& data, const Extremes& extremes, Sweep& sweep, const Control& control)
      : extremes_(extremes),
        sweep_(sweep),
        options_(sweep.options.search),
        control_(control),
        silent_(control.Silent()),
        pairs_(data, silent_),
        light_(extremes.angles, options_, *sweep.options.max_k, silent_),
        fits_(*sweep.options.max_k + 1),
        spent_(fits_.size()) {
    sweep.points.resize(largest_k());
  }

  void Glance() {
    Record(Search(extremes_.angles, SearchAt(options_, 1), silent_));
    for (std::size_t k = 2; k <= largest_k(); ++k) {
      control_.Report("sweep", k - 1, largest_k());
      if (options_.refine == 0U || Effort(k) <= kMostDescentsInSweep) {
        spent_[k] = Effort(k);
        Record(Search(extremes_.angles, SearchAt(options_, k), silent_));
      } else {
        Improve(k, std::clamp(Effort(k) / kLighterBy, kLeastDescents, kMostDescentsInGlance));
      }
    }
  }

  void LookCloser() {
    while (LookOnceNear(SuggestK(sweep_.points).candidate_k)) {
    }
    control_.Report("sweep", largest_k(), largest_k());
  }

  // Returns the whole search's fit for the k that the sweep then suggests.
  Fit Decide() {
    std::map<std::size_t, Fit> whole;
    sweep_.suggestion = SuggestK(sweep_.points);
    while (!whole.contains(sweep_.suggestion.candidate_k)) {
      SearchOptions search = options_;
      search.k = sweep_.suggestion.candidate_k;
      Record(whole[search.k] = Search(extremes_.angles, search, control_));
      sweep_.suggestion = SuggestK(sweep_.points);
      const std::size_t next = sweep_.suggestion.candidate_k;
      if (whole.size() < kMostWholeSearches || whole.contains(next)) continue;
      sweep_.suggestion = {std::nullopt, search.k,
                           "Fits of " + std::to_string(search.k) + " and " + std::to_string(next) +
                               " clusters are too close to choose between without a sweep."};
    }
    return std::move(whole[sweep_.suggestion.candidate_k]);
  }

 private:
  std::size_t largest_k() const { return fits_.size() - 1; }

  // The descents of a whole search.
  std::size_t Effort(std::size_t k) const {
    const Matrix& angles = extremes_.angles;
    return options_.restarts +
           options_.refine.value_or(DefaultRefine(angles.rows(), angles.columns(), k));
  }

  // Returns whether a k was left to look at. It is worth another look only with twice the effort.
  bool LookOnceNear(std::size_t preferred) {
    for (std::size_t k = 2; k <= std::min(preferred + kLookAbove, largest_k()); ++k) {
      const bool is_neighbour = k + 1 == preferred || k == preferred + 1;
      const std::size_t descents =
          Effort(std::min(k, preferred)) / (is_neighbour ? kNeighboursLighterBy : kLighterBy);
      if (descents < 2 * spent_[k]) continue;
      Improve(k, descents);
      return true;
    }
    return false;
  }

  void Improve(std::size_t k, std::size_t descents) {
    const auto is_known = [&](std::size_t n) {
      return n <= largest_k() && fits_[n].centroids.rows() > 0;
    };
    std::vector<const Matrix*> neighbours = {&fits_[k - 1].centroids};
    if (is_known(k + 1)) neighbours.push_back(&fits_[k + 1].centroids);
    spent_[k] = descents;
    const Fit fit = light_.Run(k, descents, neighbours);
    if (!is_known(k) || ScoreOf(fit, options_.select) > ScoreOf(fits_[k], options_.select))
      Record(fit);
  }

  void Record(const Fit& fit) {
    const std::size_t k = fit.centroids.rows();
    sweep_.points[k - 1] =
        MeasurePoint(fit, options_.method, extremes_, pairs_, sweep_.options.face_angles, silent_);
    fits_[k] = {.centroids = fit.centroids, .cost = fit.cost, .mean_cosine = fit.mean_cosine};
  }

  const Extremes& extremes_;
  Sweep& sweep_;
  const SearchOptions& options_;
  const Control& control_;
  Control silent_;
  PairDependence pairs_;
  LightSearch light_;
  // By k: the fit without its labels, and the descents of the last light search.
  std::vector<Fit> fits_;
  std::vector<std::size_t> spent_;
};

}  // namespace

SweepOptions SweepFor(const ClusterOptions& options) {
  return {.methods = {options.search.method}, .extreme = options.extreme, .search = options.search};
}

Choice ChooseAndCluster(const Standardized& data, ClusterOptions options,
                        std::optional<std::size_t> max_k, const Control& control) {
  SweepOptions range = SweepFor(options);
  range.max_k = max_k;
  Validate(range);
  Validate(options.face);
  const Extremes extremes = SelectExtremes(data, options.extreme, control);
  Sweep sweep{ResolveSweep(data, range, extremes)};
  control.Report("sweep", 0, *sweep.options.max_k);
  Curves curves(data, extremes, sweep, control);
  curves.Glance();
  curves.LookCloser();
  Fit fit = curves.Decide();
  options.search.k = fit.centroids.rows();
  return {sweep, DescribeFit(data, extremes, options, std::move(fit), control)};
}

std::size_t ChoicePeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                            const ClusterOptions& options, std::size_t threads) {
  const std::size_t starts =
      LightSearch::kMostStarts * 4 * kDefaultMaxK * PaddedWidth<Short>(columns);
  return starts + SweepPeakBytes(rows, extremes, columns, SweepFor(options), threads) +
         kMostWholeSearches * 12 * extremes + 8 * kDefaultMaxK * kDefaultMaxK * columns;
}

}  // namespace cotail::core
