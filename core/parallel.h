#pragma once

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_group.h>

#include <utility>

#include "cotail/core/error.h"

namespace cotail::core {

// tbb::parallel_for, which returns early and in silence when an enclosing loop
// has thrown. This throws instead, so that no caller goes on with half a result.
template <typename... Arguments>
void ParallelFor(Arguments&&... arguments) {
  tbb::parallel_for(std::forward<Arguments>(arguments)...);
  if (tbb::is_current_task_group_canceling()) throw Error(Error::Kind::kCancelled, "cancelled");
}

}  // namespace cotail::core
