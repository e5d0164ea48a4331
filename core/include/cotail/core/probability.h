// How often columns are past their levels together, also where the rows have never seen it.
// docs/probability.md has the method.
//
// Prepare the table with Missing::kNotExtreme: a missing cell then counts as unknown.
#pragma once

#include <compare>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/groups.h"
#include "cotail/core/prepare.h"
#include "cotail/core/review.h"

namespace cotail::core {

// What a column must pass, in the direction of its tail.
struct Level {
  enum class Kind { kQuantile, kReturnPeriod, kValue };
  Kind kind = Kind::kQuantile;
  double number = 0;  // A return period is in years.

  auto operator<=>(const Level&) const = default;
};

struct ColumnLevel {
  std::string column;  // Empty: every column without a level of its own.
  Level level;
};

// That at least so many of `columns` are past their levels, in a row where all of `given` are.
// Columns go by TableView::name. docs/probability.md says what stands for a part that is left out.
struct Event {
  std::vector<std::string> columns;
  std::vector<ColumnLevel> levels;
  std::optional<int> at_least;
  std::vector<std::string> given;
};

// Throws kBadOption for an event that suits no table.
void Validate(const Event& event);
// All the columns that it reads, or none if it is about the whole table.
std::vector<std::string> NamedColumns(const Event& event);

// With its 90% interval.
struct Ranged {
  double value = 0;
  double low = 0;
  double high = 0;
};

// A column's level in all its forms. What is not known is NaN. Here and below, a period is in years
// between episodes or, for a table without times, in rows between such rows.
struct Threshold {
  Level asked;
  double quantile = 0;
  Ranged value;
  Ranged period;
  double record = 0;  // The column's most extreme value.
};

// How often an event happens, with its condition if it has one.
struct Recurrence {
  double level_period = 0;  // The geometric mean of the thresholds' periods.
  Ranged period;
  // If the columns were independent, and if they rose and fell as one.
  double independent = 0;
  double dependent = 0;
  bool is_bound = false;  // The rows support only that it is no more frequent than period.low.
};

struct EventEstimate {
  std::size_t asked = 0;  // The place of the Event that it answers.
  std::string group;      // Such as "Group 1", if its columns were found.
  std::vector<std::size_t> columns;
  std::size_t at_least = 0;
  std::vector<std::size_t> given;
  // For `columns`, and then for those of `given` that are not among them.
  std::vector<Threshold> thresholds;

  // For one row, and conditional on `given`.
  Ranged probability;
  double independent = 0;
  double dependent = 0;
  Recurrence recurrence;
  std::size_t usable_rows = 0;  // Those with cells enough to tell.
  std::size_t given_rows = 0;   // Of those, the ones that meet the condition.
  std::size_t observed_rows = 0;
  std::size_t observed_episodes = 0;
  double records = 0;               // How many times those rows it takes to hold one episode.
  std::size_t parts = 0;            // The independent sets into which the columns were split.
  std::string answer;               // In words, with no more digits than the interval bears.
  std::vector<std::string> doubts;  // The codes of the checks that concern its columns.

  // The event with all its levels moved by one factor, the most common first, and the largest
  // episodes, each with the level_period that it reached for a size.
  std::vector<Recurrence> curve;
  std::vector<Episode> episodes;
};

struct Probabilities {
  std::vector<EventEstimate> events;
  std::optional<double> years;  // That the rows cover. Unset without times.
  std::string headline;
  std::vector<std::string> warnings;
  Review review;
};

// So that an estimate fits in one reply of the service, and all of them in its memory.
inline constexpr std::size_t kMostColumnsOfEvent = 10'000;
inline constexpr std::size_t kMostCurves = 12;

// With `curves`, the first kMostCurves events that differ in more than their levels get one. Throws
// kBadData for an event that does not suit the table.
Probabilities EstimateProbabilities(const Prepared& table, std::span<const Event> events,
                                    bool curves = false, const Control& control = {});

// An upper bound on what that allocates.
std::size_t ProbabilitiesPeakBytes(std::size_t rows, std::size_t columns,
                                   std::span<const Event> events, std::size_t threads);

}  // namespace cotail::core
