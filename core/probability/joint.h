// How likely it is that several columns are past their levels at once. See docs/probability.md.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/probability/event_rows.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"
#include "cotail/core/probability.h"

namespace cotail::core {

// A column's level. A cell is past it if its Standardized::quantile is above 1 - tail, so a tail
// of k / present is passed by the k largest cells. Where the level lies in a large tie that is not
// the column's top, only larger cells pass, and their share stands for the tail.
struct TailLevel {
  std::size_t column = 0;
  double tail = 0;         // Strictly between 0 and 1.
  double doubt = 0;        // The standard error of ln(tail), for a level in the column's own units.
  bool is_period = false;  // From TailOfPeriod, so that its episodes are sure and its rows are not.
};

// At least so many of `levels` are passed, in a row where all of `given` are. No column comes
// twice.
struct JointEvent {
  std::vector<TailLevel> levels;
  std::size_t at_least = 0;  // From 1 to levels.size().
  std::vector<TailLevel> given;
};

struct JointEpisode {
  std::size_t row = 0;  // Its peak, among the rows used.
  // The event's smallest tail, once all are moved by the factor that the peak just reaches.
  double tail = 0;
};

struct JointEstimate {
  // For one row, and conditional on `given`. So are the next two.
  Ranged probability;
  double independent = 0;  // What independent columns would give.
  double dependent = 0;    // And columns that rise and fall as one.
  // How many episodes start in a row, on average. Here and below, `given` is part of the event.
  Ranged episode_rate;
  std::size_t rows = 0;  // Those with cells enough to tell.
  std::size_t observed_rows = 0;
  std::size_t observed_episodes = 0;
  std::size_t given_rows = 0;  // Of `rows`, those where all of `given` are passed.
  // The rows support no more than `high`.
  bool is_bound = false;
  // The sets of columns that were taken as independent of each other. One, if there is no split.
  std::vector<std::vector<std::size_t>> sets;
  // The largest episodes, largest first, whether they reach the levels or not.
  std::vector<JointEpisode> largest;
};

// It reads ranks alone, and `data` should keep rows with missing cells (Missing::kNotExtreme):
// such a cell counts as unknown. Any number of threads may share one. `data` must outlive it.
class JointTails {
 public:
  // For events among `columns`.
  JointTails(const Standardized& data, std::span<const std::size_t> columns,
             const Control& control);

  // The tail of the level that the column's episodes pass once in so many rows. It is 1 or more if
  // they are never that frequent.
  double TailOfPeriod(std::size_t column, double rows) const;
  // The inverse.
  double PeriodOfTail(std::size_t column, double tail) const;

  // Events on the same columns share their work, so ask for a curve in one call.
  std::vector<JointEstimate> Estimate(std::span<const JointEvent> events,
                                      const Control& control) const;

 private:
  const Standardized& data_;
  std::vector<TailFacts> columns_;  // By column.
};

}  // namespace cotail::core
