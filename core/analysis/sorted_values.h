// A rising list of numbers, indexed for many searches at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/buffer.h"

namespace cotail::core {

// A fit's columns are far larger than the caches, and a plain binary search
// would miss them at nearly every step. Here every eighth value is copied to a
// level above, and so on up, so that three steps share one cache line.
class SortedValues {
 public:
  SortedValues() = default;
  // `values` are finite and rising. There is at least one.
  explicit SortedValues(std::span<const double> values);

  std::size_t bytes() const { return sizeof(double) * length_; }
  std::span<const double> values() const { return {levels_.get(), size_}; }

  // For each of `wanted`, which are finite, writes the last place whose value is
  // at most that one, or 0 if there is none.
  void Find(std::span<const double> wanted, std::uint32_t* places) const;

 private:
  // From the values up, each level padded with infinity to whole lines.
  Buffer<double> levels_;
  std::vector<std::size_t> starts_;
  std::size_t size_ = 0;
  std::size_t length_ = 0;
};

}  // namespace cotail::core
