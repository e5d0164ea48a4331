#pragma once

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_group.h>

#include <atomic>
#include <cstddef>
#include <string_view>
#include <utility>

#include "cotail/core/control.h"
#include "cotail/core/error.h"

namespace cotail::core {

// tbb::parallel_for, which returns early and in silence when an enclosing loop
// has thrown. This throws instead, so that no caller goes on with half a result.
template <typename... Arguments>
void ParallelFor(Arguments&&... arguments) {
  tbb::parallel_for(std::forward<Arguments>(arguments)...);
  if (tbb::is_current_task_group_canceling()) throw Error(Error::Kind::kCancelled, "cancelled");
}

// Calls work(n) for each n below `count`, in parallel, unless `control` has cancelled.
template <typename Work>
void ForEachIndex(std::size_t count, const Control& control, const Work& work) {
  ParallelFor(std::size_t{0}, count, [&](std::size_t n) {
    control.ThrowIfCancelled();
    work(n);
  });
}

// The same, reporting its progress as `phase`.
template <typename Work>
void ForEachIndex(std::size_t count, const Control& control, std::string_view phase,
                  const Work& work) {
  std::atomic<std::size_t> done = 0;
  control.Report(phase, 0, count);
  ForEachIndex(count, control, [&](std::size_t n) {
    work(n);
    control.Report(phase, ++done, count);
  });
}

}  // namespace cotail::core
