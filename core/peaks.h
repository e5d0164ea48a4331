// Declustering: of the extremes that lie close together, only the largest counts.
#pragma once

#include <cstddef>
#include <vector>

#include "cotail/core/extremes.h"

namespace cotail::core {

inline bool Declusters(const ExtremeOptions& options) {
  return options.decluster > 0 || options.decluster_seconds > 0;
}

// Keeps those of `rows` that no earlier one of them lies near. A row that is left
// out still hides its smaller neighbours, so a long event that rises and falls
// gives one peak however small the window.
void KeepPeaks(const Standardized& data, const ExtremeOptions& options,
               std::vector<std::size_t>& rows);

// Whether each row has the largest Euclidean norm of those near it, the earlier on a
// tie. KeepPeaks keeps just these, at whatever threshold.
std::vector<bool> FindPeaks(const Standardized& data, const ExtremeOptions& options);

}  // namespace cotail::core
