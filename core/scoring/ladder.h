// Finds where new values stand among a fit's.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cotail/core/fit.h"

namespace cotail::core {

// For each of `wanted`, writes the last place whose value is at most that one, or 0.
void FindPlaces(const Ladder& ladder, std::span<const double> wanted, std::uint32_t* places);

// From 1 up, rising ever more slowly with the distance from `record` to `value`.
double Stretch(double record, double value, double half_unit);

// Where a value stands in its part of the season, and in its whole column.
struct Standing {
  // PartQuantile, and the one that the fit's ranks give it.
  double in_part = 0;
  double in_column = 0;
  // Above 1 for a record in the tail's direction, and below 1 for one against it.
  double stretch = 1;
  bool is_below_median = false;

  // The standardized value for either of the two quantiles.
  double Frechet(double quantile) const { return -1.0 / std::log(quantile) * stretch; }
};

// For a finite value, at the place that FindPlaces gave it in `ladder`, a part of `column`. One
// that the ladder holds gets that value's rank, and another the rank halfway between its
// neighbours'.
Standing Stand(const ColumnScale& column, const Ladder& ladder, std::size_t place, double value,
               Tail tail);

// The chance of a magnitude at least as large. A new extreme counts for all the rows of its window.
double Exceedance(const Ladder& magnitudes, double magnitude, std::size_t window_rows = 0);

// Leaves out the values that Stand can do without, but none at the places `kept`, which rise.
// `present` is the number of cells that the ranks count among.
void Thin(Ladder& ladder, std::size_t present, std::span<const std::size_t> kept);

// Throws kBadOption unless the functions above can use `ladder`.
void Validate(const Ladder& ladder, std::size_t present);

}  // namespace cotail::core
