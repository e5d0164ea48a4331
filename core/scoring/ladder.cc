#include "core/scoring/ladder.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "core/message.h"
#include "core/ranks.h"

namespace cotail::core {
namespace {

// Among the ladder's own cells, and among the column's.
double DoubledInPart(const Ladder& ladder, std::size_t n) {
  return static_cast<double>(ladder.below(n) + ladder.through(n) + 1);
}

double DoubledInColumn(const Ladder& ladder, std::size_t n) {
  return ladder.ranks.empty() ? DoubledInPart(ladder, n) : ladder.ranks[n];
}

// How far `value` is along the way from the value at `n` to the next.
double ShareOfWay(const Ladder& ladder, std::size_t n, double value) {
  const double from = ladder.values[n];
  const double to = ladder.values[n + 1];
  return std::isinf(to - from) ? (value / 2 - from / 2) / (to / 2 - from / 2)
                               : (value - from) / (to - from);
}

// By how much a line may miss the doubled rank of the inner value `n`. The values on either side
// of it are ranked by the same line, so half of the step to a neighbour counts too.
double Leeway(const Ladder& ladder, std::size_t n, std::size_t present) {
  // Of the standardized value, which changes by a share du / (u ln u). The rest of 0.1% is to
  // spare.
  constexpr double kMostError = 0.0009;
  const double doubled = DoubledInColumn(ladder, n);
  return kMostError * doubled * -std::log(PartQuantile(doubled, present)) -
         0.5 * std::max(std::abs(doubled - DoubledInColumn(ladder, n - 1)),
                        std::abs(doubled - DoubledInColumn(ladder, n + 1)));
}

// Whether `value` is the one at `n`, but for rounding.
bool IsAt(const Ladder& ladder, std::size_t n, double value) {
  const std::vector<double>& values = ladder.values;
  const double step = std::max(n > 0 ? values[n] - values[n - 1] : 0,
                               n + 1 < values.size() ? values[n + 1] - values[n] : 0);
  return IsRounding(std::min(value, values[n]), std::max(value, values[n]), step);
}

}  // namespace

// The searches advance together, so that they wait for memory together.
void FindPlaces(const Ladder& ladder, std::span<const double> wanted, std::uint32_t* places) {
  std::fill_n(places, wanted.size(), 0);
  const double* values = ladder.values.data();
  for (auto left = static_cast<std::uint32_t>(ladder.values.size()); left > 1; left -= left / 2) {
    const std::uint32_t half = left / 2;
    const double* next = values + (left - half) / 2;
    for (std::size_t n = 0; n < wanted.size(); ++n) {
      places[n] += half * static_cast<std::uint32_t>(values[places[n] + half] <= wanted[n]);
      __builtin_prefetch(next + places[n]);
    }
  }
}

double Stretch(double record, double value, double half_unit) {
  const double half_distance = std::abs(value / 2 - record / 2);
  const double units = half_distance / half_unit;
  return 1 +
         (std::isinf(units) ? std::log(half_distance) - std::log(half_unit) : std::log1p(units));
}

Standing Stand(const ColumnScale& column, const Ladder& ladder, std::size_t place, double value,
               Tail tail) {
  const std::size_t cells = ladder.cells();
  const auto own = [&](std::size_t n) {
    return PartQuantile(DoubledInColumn(ladder, n), column.present);
  };
  const auto at = [&](double doubled, double least, double most) {
    const double quantile = PartQuantile(doubled, cells, tail);
    return Standing{quantile, std::clamp(quantile, least, most), 1,
                    doubled < static_cast<double>(cells + 1)};
  };
  const double nearest = ladder.values[place];
  for (std::size_t n = place; n < std::min(place + 2, ladder.values.size()); ++n) {
    if (value == nearest || IsAt(ladder, n, value))
      return at(DoubledInPart(ladder, n), own(n), own(n));
  }

  if (value < nearest || place + 1 == ladder.values.size()) {
    const double doubled = value < nearest ? 1 : static_cast<double>(2 * cells + 1);
    const bool is_outward = value > nearest || tail == Tail::kEither;
    Standing record = is_outward ? at(doubled, own(place), 1) : at(doubled, 0, own(place));
    const double stretch =
        Stretch(nearest, value, value < nearest ? column.low_half_unit : column.half_unit);
    record.stretch = is_outward ? stretch : 1 / stretch;
    return record;
  }
  const double from = own(place);
  const double to = own(place + 1);
  if (ladder.through(place) == ladder.below(place + 1)) {
    return at(static_cast<double>(2 * ladder.through(place) + 1), std::min(from, to),
              std::max(from, to));
  }
  const double way = ShareOfWay(ladder, place, value);
  const double between = std::lerp(from, to, way);
  return at(std::lerp(DoubledInPart(ladder, place), DoubledInPart(ladder, place + 1), way), between,
            between);
}

double Exceedance(const Ladder& magnitudes, double magnitude, std::size_t window_rows) {
  // A row must not fall on the far side of its equals, whose values were rounded to floats.
  constexpr double kRounding = 1e-6;
  const double value = magnitude * (1 - kRounding);
  const std::vector<double>& values = magnitudes.values;
  const std::size_t rows = magnitudes.cells();
  if (value <= values.front()) return 1;
  // Past the largest, it falls as a unit Frechet value's does.
  if (value > values.back()) {
    return std::max(RarestProbability(rows, window_rows) * (values.back() / value),
                    std::numeric_limits<double>::min());
  }
  const std::size_t n = std::ranges::lower_bound(values, value) - values.begin() - 1;
  const double larger = std::lerp(static_cast<double>(rows - magnitudes.through(n) + 1),
                                  static_cast<double>(rows - magnitudes.below(n + 1)),
                                  ShareOfWay(magnitudes, n, value));
  return RarestProbability(rows + window_rows) * (larger + static_cast<double>(window_rows));
}

// From each value that stays, a line goes as far as it can pass near all that it leaves out.
void Thin(Ladder& ladder, std::size_t present, std::span<const std::size_t> kept) {
  constexpr double kAny = std::numeric_limits<double>::infinity();
  Ladder thinned;
  std::size_t start = 0;
  const auto width = [&](std::size_t n) { return ladder.values[n] - ladder.values[start]; };
  const auto rise = [&](std::size_t n) {
    return DoubledInColumn(ladder, n) - DoubledInColumn(ladder, start);
  };
  double least_slope = -kAny;
  double most_slope = kAny;
  for (std::size_t n = 0; n < ladder.values.size(); ++n) {
    const bool is_kept = !kept.empty() && kept.front() == n;
    if (is_kept) kept = kept.subspan(1);
    if (n > 0 && n + 1 < ladder.values.size() && !is_kept) {
      const double leeway = Leeway(ladder, n, present);
      least_slope = std::max(least_slope, (rise(n) - leeway) / width(n));
      most_slope = std::min(most_slope, (rise(n) + leeway) / width(n));
      const double slope = rise(n + 1) / width(n + 1);
      const bool has_slope = std::isnormal(slope) || rise(n + 1) == 0;
      if (has_slope && slope >= least_slope && slope <= most_slope) continue;
    }
    thinned.values.push_back(ladder.values[n]);
    thinned.bounds.push_back(static_cast<std::uint32_t>(ladder.below(n)));
    thinned.bounds.push_back(static_cast<std::uint32_t>(ladder.through(n)));
    if (!ladder.ranks.empty()) thinned.ranks.push_back(ladder.ranks[n]);
    start = n;
    least_slope = -kAny;
    most_slope = kAny;
  }
  // Each value now has its bounds, which can cost more than was saved.
  if (!ladder.bounds.empty() || 2 * thinned.values.size() < ladder.values.size()) {
    ladder = std::move(thinned);
  }
}

void Validate(const Ladder& ladder, std::size_t present) {
  const std::size_t size = ladder.values.size();
  const auto require = [](bool holds, const char* what, std::size_t value, const char* rule) {
    RequireOption(holds, what, static_cast<double>(value), rule);
  };
  require(ladder.bounds.empty() || ladder.bounds.size() == 2 * size, "the number of bounds",
          ladder.bounds.size(), "0 or twice the number of values");
  require(ladder.ranks.empty() || ladder.ranks.size() == size, "the number of ranks",
          ladder.ranks.size(), "0 or the number of values");
  require(ladder.cells() <= present, "the number of cells", ladder.cells(), "at most the column's");
  for (std::size_t n = 0; n < size; ++n) {
    const double value = ladder.values[n];
    RequireOption(std::isfinite(value) && (n == 0 || value > ladder.values[n - 1]), "a value",
                  value, "finite, and above the one before");
    require(
        ladder.below(n) < ladder.through(n) && (n == 0 || ladder.below(n) >= ladder.through(n - 1)),
        "a bound", ladder.below(n), "between those around it");
  }
  for (const std::size_t rank : ladder.ranks) {
    require(rank >= 2 && rank <= 2 * present, "a doubled rank", rank, "one of the column's");
  }
}

}  // namespace cotail::core
