// One replicate of the bootstrap.
#pragma once

#include <cstddef>
#include <vector>

#include "core/analysis/resample.h"
#include "cotail/core/bootstrap.h"

namespace cotail::core {

class Replicator {
 public:
  // `data` and `clustering` must outlive this object.
  Replicator(const Standardized& data, const Clustering& clustering, std::size_t block_rows,
             const Control& control);

  Replicate Run(std::size_t replicate) const;

 private:
  Fit FitResample(const Matrix& angles, std::uint64_t seed) const;
  Matrix CountSharedExtremes(const Matrix& centroids) const;

  const Clustering& clustering_;
  Control control_;
  Resampler resampler_;
  Matrix centroids_;
  // The angle of each of the clustering's assignments, padded for CentroidSet.
  Matrix angles_;
};

}  // namespace cotail::core
