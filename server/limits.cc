#include "server/limits.h"

#include <algorithm>
#include <cstdint>
#include <limits>

#include "server/resources/machine.h"

namespace cotail::server {

Limits Limits::ForServer() {
  const Machine machine = Machine::Detect();
  Limits limits;
  limits.threads = machine.processors;
  limits.running_jobs = std::max(limits.running_jobs, machine.processors);
  limits.memory_bytes = machine.memory_bytes / 10 * 6;
  return limits;
}

Limits Limits::Widest() {
  constexpr std::size_t kAny = std::numeric_limits<std::int32_t>::max();
  const Machine machine = Machine::Detect();
  return {.columns = kMostColumns,
          .name_bytes = kMostNameBytes,
          .label_bytes = kMostLabelBytes,
          .message_bytes = kMostMessageBytes,
          .session_rows = kMostSessionRows,
          .session_bytes = std::numeric_limits<std::int64_t>::max(),
          .k = kAny,
          .restarts = kAny,
          .replicates = kAny,
          .threads = machine.processors,
          .memory_bytes = machine.memory_bytes / 10 * 9,
          .sessions_use_scratch = true};
}

}  // namespace cotail::server
