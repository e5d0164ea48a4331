#include "core/analysis/column_scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace cotail::core {

// The ranks are known, so the values are put in their places and not sorted.
ColumnScale::ColumnScale(const Standardized& data, std::size_t j) : present_(data.present(j)) {
  constexpr std::size_t kAhead = 16;
  const auto doubled = data.doubled_ranks(j);
  std::vector<double> values(present_, std::numeric_limits<double>::quiet_NaN());
  for (std::size_t i = 0; i < doubled.size(); ++i) {
    __builtin_prefetch(&values[doubled[std::min(i + kAhead, doubled.size() - 1)] / 2 - 1]);
    const double cell = data.raw(i, j);
    if (!std::isnan(cell)) values[doubled[i] / 2 - 1] = Orient(cell, data.options().tail);
  }
  if (std::erase_if(values, [](double value) { return std::isnan(value); }) > 0) {
    std::vector<std::uint32_t> ties(present_);
    for (std::size_t i = 0; i < doubled.size(); ++i) {
      if (present_ == doubled.size() || !std::isnan(data.raw(i, j))) ++ties[doubled[i] / 2 - 1];
    }
    below_.reserve(values.size() + 1);
    below_.push_back(0);
    for (const std::uint32_t count : ties) {
      if (count > 0) below_.push_back(below_.back() + count);
    }
  }
  sorted_ = SortedValues(values);

  // The spread of the top tenth of the values. Halves cannot overflow.
  const std::size_t last = values.size() - 1;
  const double spread = values[last] / 2 - values[last * 9 / 10] / 2;
  if (spread > 0) half_unit_ = spread;
}

double ColumnScale::Stretch(double near, double far) const {
  const double half_distance = std::abs(far / 2 - near / 2);
  const double units = half_distance / half_unit_;
  return 1 +
         (std::isinf(units) ? std::log(half_distance) - std::log(half_unit_) : std::log1p(units));
}

void ColumnScale::Standardize(std::span<double> values) const {
  const std::span<const double> sorted = sorted_.values();
  for (double& value : values) value = std::isnan(value) ? sorted[0] : value;
  std::array<std::uint32_t, kMostValues> places{};
  sorted_.Find(values, places.data());
  for (std::size_t n = 0; n < values.size(); ++n) {
    const double value = values[n];
    const std::size_t place = places[n];
    if (value < sorted[0]) {
      values[n] = FrechetOfRank(0.5, present_) / Stretch(sorted[0], value);
      continue;
    }
    const std::size_t doubled = Below(value > sorted[place] ? place + 1 : place) + Below(place + 1);
    values[n] = FrechetOfRank(0.5 * static_cast<double>(doubled + 1), present_);
    if (value > sorted.back()) values[n] *= Stretch(sorted.back(), value);
  }
}

}  // namespace cotail::core
