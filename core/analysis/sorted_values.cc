#include "core/analysis/sorted_values.h"

#include <algorithm>
#include <limits>

namespace cotail::core {
namespace {

constexpr std::size_t kValuesPerLine = 8;

}  // namespace

SortedValues::SortedValues(std::span<const double> values) : size_(values.size()) {
  std::size_t lines = size_;
  do {
    lines = (lines + kValuesPerLine - 1) / kValuesPerLine;
    starts_.push_back(length_);
    length_ += lines * kValuesPerLine;
  } while (lines > 1);
  levels_ = AllocateBuffer<double>(length_);
  std::fill(std::ranges::copy(values, levels_.get()).out, levels_.get() + length_,
            std::numeric_limits<double>::infinity());
  for (std::size_t level = 1; level < starts_.size(); ++level) {
    double* next = &levels_[starts_[level]];
    for (std::size_t at = starts_[level - 1]; at < starts_[level]; at += kValuesPerLine) {
      *next++ = levels_[at];
    }
  }
}

// The searches advance together, so that they wait for memory together.
void SortedValues::Find(std::span<const double> wanted, std::uint32_t* places) const {
  std::fill_n(places, wanted.size(), 0);
  for (std::size_t level = starts_.size(); level-- > 0;) {
    const double* here = &levels_[starts_[level]];
    const double* below = &levels_[starts_[level > 0 ? level - 1 : 0]];
    const std::size_t spread = level > 0 ? kValuesPerLine : 1;
    for (std::size_t n = 0; n < wanted.size(); ++n) {
      const double value = wanted[n];
      std::size_t place = places[n];
      place += 4 * static_cast<std::size_t>(here[place + 4] <= value);
      place += 2 * static_cast<std::size_t>(here[place + 2] <= value);
      place += static_cast<std::size_t>(here[place + 1] <= value);
      places[n] = static_cast<std::uint32_t>(place * spread);
      __builtin_prefetch(below + place * spread);
    }
  }
}

}  // namespace cotail::core
