// Every metric of the server. docs/server.md lists them.
#pragma once

#include <absl/status/status.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>

#include "server/resources/cache.h"

namespace prometheus {
class Collectable;
}

namespace cotail::server {

// Labels come from the code, never from a caller. Thread-safe.
class Metrics {
 public:
  enum class Count {
    kAppendedRows,
    kAppendedBytes,
    kRepeatedRows,
    kScoredRows,
    kExpiredSessions,
    kStoreErrors,
    kCacheEvictions,
    kRestarts,
    kDescents,
    kIterations,
    kReloads,
    kFailedReloads,
  };

  struct Gauges {
    std::size_t open_streams = 0;
    std::size_t running_jobs = 0;
    std::size_t queued_jobs = 0;
    std::size_t sessions = 0;
    std::size_t stored_bytes = 0;
    bool store_up = false;
    std::size_t budget_bytes = 0;
    std::size_t store_memory_bytes = 0;
    std::size_t cache_memory_bytes = 0;
    std::size_t work_memory_bytes = 0;
    std::size_t scratch_bytes = 0;
    std::size_t scratch_limit_bytes = 0;
  };

  // `read_gauges` is called at each scrape.
  explicit Metrics(std::function<Gauges()> read_gauges);

  // Starts a method's series at 0, so that its first call shows as an increase.
  void DeclareMethod(std::string_view method);
  void RecordCall(std::string_view method, const absl::Status& status, double seconds);
  void RecordPhase(std::string_view phase, double seconds);
  void RecordLookup(CacheKind kind, bool hit);
  void Add(Count count, std::size_t amount = 1);

  std::shared_ptr<prometheus::Collectable> collectable() const;

 private:
  class Families;
  std::shared_ptr<Families> families_;
};

}  // namespace cotail::server
