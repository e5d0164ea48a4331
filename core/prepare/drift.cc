#include "core/prepare/drift.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>

#include "core/prepare/seasons.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// The median of 25 values is within a quarter of their deviation. Eight eras follow a drift that
// bends, and more would take a wet decade for one.
constexpr std::size_t kFewestInEra = 25;
constexpr std::size_t kMostEras = 8;
// A steep drift blurs the first medians, so they are taken again of what is left.
constexpr int kDriftRounds = 3;

struct DriftCell {
  double position;
  double value;
  std::size_t part;
};
using Era = std::span<const DriftCell>;

double MedianOf(std::vector<double>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1
             ? *middle
             : std::lerp(*std::max_element(values.begin(), middle), *middle, 0.5);
}

double MiddleOf(Era era) {
  return std::lerp(era[(era.size() - 1) / 2].position, era[era.size() / 2].position, 0.5);
}

// Each has about as many cells, and lasts a whole number of the longest of `cycles` that comes
// round twice, so that it holds every season alike.
std::vector<Era> CutIntoEras(Era cells, std::span<const double> cycles) {
  const std::size_t n = cells.size();
  // By the middle half, which a stray time does not move. A leap day must not cost a turn.
  const double span = 2.02 * (cells[3 * n / 4].position - cells[n / 4].position);
  const auto cycle = std::ranges::find_if(cycles, [&](double each) { return span >= 2 * each; });
  std::size_t count = std::clamp<std::size_t>(n / kFewestInEra, 2, kMostEras);
  if (cycle != cycles.end()) count = std::min(count, static_cast<std::size_t>(span / *cycle));
  std::vector<Era> eras;
  for (std::size_t e = 0; e < count; ++e) {
    Era era = cells.first((e + 1) * n / count).subspan(e * n / count);
    if (cycle != cycles.end()) {
      const double turns = std::round((era.back().position - era.front().position) / *cycle);
      const double length = std::max(turns, 1.0) * *cycle;
      const double from =
          std::max(std::min(MiddleOf(era) - length / 2, cells.back().position - length),
                   cells.front().position);
      era = {std::ranges::lower_bound(cells, from, {}, &DriftCell::position),
             std::ranges::upper_bound(cells, from + length, {}, &DriftCell::position)};
    }
    if (!era.empty() && (eras.empty() || MiddleOf(era) > MiddleOf(eras.back())))
      eras.push_back(era);
  }
  return eras;
}

// Sets the outer two levels, by the slope of the nearer half of the others.
void Extend(Drift& drift) {
  const auto along = [&](std::size_t from, std::size_t through, std::size_t to) {
    const std::vector<double>& knots = drift.knots;
    drift.levels[to] = std::lerp(drift.levels[from], drift.levels[through],
                                 (knots[to] - knots[from]) / (knots[through] - knots[from]));
  };
  const std::size_t last = drift.knots.size() - 1;
  along(last / 2 + 1, 1, 0);
  along((last - 1) / 2, last - 1, last);
}

// `cells` are in order. The outer knots lie as far beyond them as they are long.
Drift FindDrift(Era cells, std::size_t parts, std::span<const double> cycles) {
  const std::vector<Era> eras =
      cells.size() < kFewestInPart ? std::vector<Era>() : CutIntoEras(cells, cycles);
  if (eras.size() < 2) return {};
  const double length = cells.back().position - cells.front().position;
  Drift drift{{cells.front().position - length}, std::vector<double>(eras.size() + 2)};
  for (const Era era : eras) drift.knots.push_back(MiddleOf(era));
  drift.knots.push_back(cells.back().position + length);

  std::vector<double> values;
  std::vector<double> rest(cells.size());
  std::vector<double> of_part(parts);
  for (int round = 0; round < kDriftRounds; ++round) {
    std::vector<std::vector<double>> in_part(parts);
    for (std::size_t n = 0; n < cells.size(); ++n) {
      rest[n] = cells[n].value - drift.At(cells[n].position);
      if (parts > 1) in_part[cells[n].part].push_back(rest[n]);
    }
    for (std::size_t part = 0; part < parts; ++part) {
      if (!in_part[part].empty()) of_part[part] = MedianOf(in_part[part]);
    }
    for (std::size_t e = 0; e < eras.size(); ++e) {
      values.clear();
      for (const DriftCell& cell : eras[e]) {
        values.push_back(rest[&cell - cells.data()] - of_part[cell.part]);
      }
      drift.levels[e + 1] += MedianOf(values);
    }
    Extend(drift);
  }
  return drift;
}

}  // namespace

double Drift::At(double position) const {
  if (knots.empty()) return 0;
  const std::size_t next = std::ranges::upper_bound(knots, position) - knots.begin();
  if (next == 0 || next == knots.size()) return next == 0 ? levels.front() : levels.back();
  const double way = (position - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return levels[next - 1] + way * (levels[next] - levels[next - 1]);
}

bool IsWellFormed(const Drift& drift) {
  const auto is_modest = [](double number) { return std::isfinite(2 * number); };
  return drift.knots.size() == drift.levels.size() && std::ranges::all_of(drift.knots, is_modest) &&
         std::ranges::all_of(drift.levels, is_modest) &&
         std::ranges::adjacent_find(drift.knots, std::greater_equal()) == drift.knots.end();
}

std::vector<double> DriftPositions(const TableView& table) {
  if (HasTimes(table)) return {table.times.begin(), table.times.end()};
  std::vector<double> places(table.row_count());
  for (std::size_t i = 0; i < places.size(); ++i) places[i] = static_cast<double>(table.place(i));
  return places;
}

DriftRemover::DriftRemover(const TableView& source, std::size_t rows, const PrepareOptions& options)
    : positions_(DriftPositions(source)),
      are_in_order_(std::ranges::is_sorted(positions_)),
      parts_(rows) {
  const Seasons seasons(options);
  seasons.RequireTimesOf(source);
  const std::size_t skipped = positions_.size() - rows;
  positions_.erase(positions_.begin(), positions_.begin() + static_cast<std::ptrdiff_t>(skipped));
  for (std::size_t i = 0; i < rows; ++i) parts_[i] = seasons.PartOf(source, i + skipped);
  part_count_ = std::ranges::max(parts_) + 1;
  if (HasTimes(source))
    cycles_ = {YearSeconds(source.clock.calendar), 7 * kDaySeconds, kDaySeconds};
}

Drift DriftRemover::Remove(std::span<double> column) const {
  std::vector<DriftCell> cells;
  cells.reserve(column.size());
  for (std::size_t i = 0; i < column.size(); ++i) {
    if (std::isfinite(column[i])) cells.push_back({positions_[i], column[i], parts_[i]});
  }
  if (!are_in_order_) std::ranges::sort(cells, {}, &DriftCell::position);
  Drift drift = FindDrift(cells, part_count_, cycles_);
  const double at_end = drift.At(positions_.back());
  for (double& level : drift.levels) level -= at_end;
  if (!IsWellFormed(drift)) return {};  // Values near the largest double.
  for (std::size_t i = 0; i < column.size(); ++i) column[i] -= drift.At(positions_[i]);
  return drift;
}

}  // namespace cotail::core
