#include "core/checks/cycle_cells.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "core/checks/statistics.h"
#include "core/times.h"

namespace cotail::core::checking {

CycleCells::CycleCells(const Standardized& data, Cycles cycles, std::vector<std::uint32_t> rows)
    : cycles_(std::move(cycles)), rows_(std::move(rows)), cell_of_row_(rows_.size()) {
  std::size_t parts = 1;
  for (const Cycle& cycle : cycles_) parts *= cycle.parts();
  part_rows_.resize(parts);
  std::vector<std::tuple<std::int64_t, std::size_t, std::size_t>> places;
  places.reserve(rows_.size());
  for (const std::uint32_t i : rows_) {
    const double time = cycles_[0].rows > 0 ? 0 : ClockTime(data, i);
    auto [part, turn] = cycles_[0].Locate(data.place(i), time);
    for (const Cycle& cycle : std::span(cycles_).subspan(1)) {
      part = part * cycle.parts() + cycle.Locate(data.place(i), time).part;
    }
    places.emplace_back(turn, part, places.size());
  }
  if (!std::ranges::is_sorted(places)) std::ranges::sort(places);
  std::int64_t open_turn = 0;
  for (const auto& [turn, part, n] : places) {
    if (cells_.empty() || cells_.back().part != part || turn != open_turn) {
      cells_.push_back({static_cast<std::uint32_t>(part)});
    }
    open_turn = turn;
    cell_of_row_[n] = static_cast<std::uint32_t>(cells_.size() - 1);
    ++cells_.back().rows;
    parts_used_ += ++part_rows_[part] == 1 ? 1 : 0;
  }
  cells_.shrink_to_fit();
  rows_.shrink_to_fit();
}

double CycleCells::smallest_part() const {
  double smallest = std::numeric_limits<double>::infinity();
  for (const double rows : part_rows_) smallest = rows > 0 ? std::min(smallest, rows) : smallest;
  return smallest;
}

CycleCells::Sums CycleCells::Add(std::span<const float> series) const {
  Sums sums{std::vector<double>(cells_.size()), std::vector<double>(part_rows_.size())};
  for (std::size_t n = 0; n < series.size(); ++n) sums.of_cells[cell_of_row_[n]] += series[n];
  for (std::size_t c = 0; c < cells_.size(); ++c) sums.of_parts[cells_[c].part] += sums.of_cells[c];
  return sums;
}

CycleCells::Variances CycleCells::Split(std::span<const float> series) const {
  const Sums sums = Add(series);
  const auto rows = static_cast<double>(series.size());
  Variances variances;
  for (const double value : series) variances.total += value * value / rows;
  // Each cell's sum, times the mean of its part in the other turns.
  double compared = 0;
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    const auto [part, own] = cells_[c];
    if (own == part_rows_[part]) continue;
    variances.recurring +=
        sums.of_cells[c] * (sums.of_parts[part] - sums.of_cells[c]) / (part_rows_[part] - own);
    compared += own;
  }
  variances.recurring /= std::max(compared, 1.0);
  return variances;
}

double CycleCells::Score(std::span<const float> series) const {
  if (parts_used_ < 2 || cells_.size() <= parts_used_) return 0;
  const Sums sums = Add(series);
  double mean = 0;
  for (const double sum : sums.of_parts) mean += sum / static_cast<double>(series.size());
  double between = 0;
  double within = 0;
  double lagged = 0;
  double last = 0;
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    const auto [part, rows] = cells_[c];
    const double part_mean = sums.of_parts[part] / part_rows_[part];
    const double residual = (sums.of_cells[c] / rows - part_mean) * std::sqrt(rows);
    between += rows * (part_mean - mean) * (part_mean - mean);
    within += residual * residual;
    lagged += residual * std::exchange(last, residual);
  }
  if (between <= 0) return 0;
  within = std::max(within, 1e-9 * between);
  // Successive cells that move together are worth fewer, by Bartlett's factor.
  const double squared = std::pow(lagged / within, 2);
  const double worth = (1 - squared) / (1 + squared);
  const auto upper = static_cast<double>(parts_used_ - 1);
  const auto lower = static_cast<double>(cells_.size() - parts_used_);
  return VarianceRatioScore(between / upper / (within / lower), std::max(worth * upper, 1.0),
                            std::max(worth * lower, 1.0));
}

}  // namespace cotail::core::checking
