// The empirical tail dependence matrix.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

struct ChiOptions {
  // A cell is extreme where its quantile is above this.
  double level = kHighQuantile;
};

void Validate(const ChiOptions& options);

struct TailDependence {
  // For two columns, the rows where both are extreme over the mean number where
  // each is. Symmetric, from 0 to 1, and 1 on the diagonal.
  Matrix chi;
  // The columns as average-linkage clustering of chi lines them up.
  std::vector<std::size_t> order;
  // The table's own warnings first.
  std::vector<std::string> warnings;
};

TailDependence EstimateChi(const Standardized& data, const ChiOptions& options,
                           const Control& control = {});

// An upper bound on what EstimateChi allocates.
std::size_t ChiPeakBytes(std::size_t rows, std::size_t columns);

}  // namespace cotail::core
