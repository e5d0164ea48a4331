// Fits that are good enough to compare one k with another, from a few descents each.
#pragma once

#include <cstddef>
#include <span>

#include "cotail/core/search.h"

namespace cotail::core {

// Its arguments must outlive it.
class LightSearch {
 public:
  // Among more angles, it searches this many: some hundreds a cluster show the grouping.
  static constexpr std::size_t kMostAngles = 4000;
  // Further descents only refine, since the fit of each start is kept until all have ended.
  static constexpr std::size_t kMostStarts = 256;

  // The k and the effort of `options` are not read.
  LightSearch(const Matrix& angles, const SearchOptions& options, std::size_t largest_k,
              const Control& control);

  // Some descents start from `neighbours`, the centroids of good fits with one cluster fewer or
  // more. The result is a fixed point unless a sample was searched.
  Fit Run(std::size_t k, std::size_t descents, std::span<const Matrix* const> neighbours) const;

 private:
  const Matrix& angles_;
  const SearchOptions& options_;
  const Control& control_;
  Matrix sample_;  // Empty where all angles are searched.
};

}  // namespace cotail::core
