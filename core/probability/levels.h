// Turns a level, however it was given, into the share of rows that pass it, and back.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/probability/joint.h"
#include "core/probability/pareto.h"
#include "cotail/core/probability.h"

namespace cotail::core {

// The time that the rows cover, less whole years without a row. Unset unless all have times.
std::optional<double> YearsCovered(const TableView& table);

// Periods count in years or, without times, in rows.
struct Periods {
  const JointTails& joint;
  std::optional<double> rows_a_year;

  double Of(const TailLevel& level) const {
    return rows_a_year ? joint.PeriodOfTail(level.column, level.tail) / *rows_a_year
                       : 1 / level.tail;
  }
};

struct MeasuredLevel {
  Threshold threshold;
  TailLevel level;
  // The tail that exactly those rows pass which pass the level. A fitted one may hold others.
  double seen = 0;
  bool is_bound = false;  // It is at least as rare as `level` says, and may never be passed.
};

// One column's scale. A level is that of single rows, also under a window: a window passes it if
// any of its rows does. `table` and `periods` must outlive this object.
class LevelScale {
 public:
  LevelScale(const Prepared& table, const Periods& periods, std::size_t column);

  // Throws for a level that has no meaning here.
  MeasuredLevel Measure(Level level);

 private:
  // Its own values, row by row, turned so that larger is more extreme.
  std::vector<double> Turned() const;
  // The n-th largest of them, from 0.
  double Largest(std::size_t n);
  // The share of the windows that pass what this share of single rows passes, and the reverse.
  double Widen(double tail) const;
  double Narrow(double tail) const;
  // Null if the largest values are too few or too alike.
  const ParetoTail* Fitted();
  Ranged ValueOf(double tail);
  MeasuredLevel OfValue(double value);

  const Prepared& table_;
  const Periods& periods_;
  std::size_t column_;
  Tail tail_;
  double rows_;                  // One more than those with a value, as for a quantile.
  std::vector<double> values_;   // The largest so far, falling. Empty: it has no units.
  std::vector<double> windows_;  // For each window, the least tail in it. They rise.
  double length_ = 1;            // The rows of an episode, without the window.
  std::size_t counted_ = 0;  // Beyond so many of the largest values, the fitted tail takes over.
  std::optional<ParetoTail> fitted_;
};

}  // namespace cotail::core
