#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <cstddef>
#include <functional>
#include <span>

#include "core/engine/angles.h"
#include "core/engine/descent.h"
#include "core/engine/kernel.h"
#include "cotail/core/search.h"

namespace cotail::core {

// What the descents of one search share. Its arguments must outlive it.
class Problem {
 public:
  // Throws if the options are out of range or do not suit the angles.
  Problem(const Matrix& angles, const SearchOptions& options, const Control& control,
          Kernels kernels);

  const SearchOptions& options() const { return options_; }
  const Control& control() const { return control_; }
  const SingleAngles& single() const { return single_; }
  const ExactAngles& exact() const { return exact_; }

  // Calls work(index, descent) for each index below `count`, in parallel.
  void ForEach(std::size_t count, const std::function<void(std::size_t, Descent&)>& work);
  // The passes of all descents so far.
  std::size_t passes() const;

 private:
  const SearchOptions& options_;
  const Control& control_;
  SingleAngles single_;
  ExactAngles exact_;
  tbb::enumerable_thread_specific<Descent> descents_;
};

// Search, on the given kernels.
Fit SearchWith(Kernels kernels, const Matrix& angles, const SearchOptions& options,
               const Control& control = {}, std::span<const RestartOutcome> known = {});

}  // namespace cotail::core
