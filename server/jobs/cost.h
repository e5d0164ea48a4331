// What the steps that analyses share will take, known before a row is read.
#pragma once

#include <cstddef>

#include "cotail/core/extremes.h"
#include "cotail/core/prepare.h"

namespace cotail::server {

struct JobShape {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t threads = 1;
  // How many extremes ties select, where that is more than were asked for.
  std::size_t tied_extremes = 0;
};

struct Cost {
  // An upper bound.
  std::size_t bytes = 0;
  // On one core, good to a factor of ten. It only tells small jobs from large ones.
  double seconds = 0;
  // The part of `bytes` that moves to core::Control::scratch if that is set.
  std::size_t scratch_bytes = 0;
  // What stays in memory then. Of steps that peak apart, it can be more than this difference.
  std::size_t kept_bytes = bytes - scratch_bytes;

  // Of this step and then `next`, which reuses its memory.
  Cost Then(const Cost& next) const;
  // Of two steps whose memory is held together.
  Cost Beside(const Cost& other) const;
};

Cost CostOfRanks(const JobShape& shape, const core::PrepareOptions& options = {});
std::size_t MostExtremes(const JobShape& shape, const core::ExtremeOptions& options);

}  // namespace cotail::server
