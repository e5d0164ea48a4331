#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "server/backend.h"

namespace cotail::v1 {
class Sample;
class Snapshot;
}  // namespace cotail::v1

namespace cotail::server {

// The rows and columns that an analysis reads. They never change, and there is a row or more.
struct Snapshot {
  SessionKey session;  // With its uid.
  std::size_t begin = 0;
  std::size_t end = 0;
  // Whether `last_rows` has left some out.
  bool is_last_rows = false;
  // Of the analysed columns. `positions` is empty where those are all, in order.
  std::vector<std::string> names;
  std::vector<std::size_t> positions;
  // Of the session's rows, all columns and the label counted.
  std::size_t width = 0;
  std::size_t mean_row_bytes = 0;
  std::shared_ptr<SessionCache> cached;
  absl::Time expire_time;

  // Asks the store, so that the cache is right whatever other replicas have done.
  static absl::StatusOr<Snapshot> Take(Backend& backend, Call& call, const v1::Snapshot& wanted);

  // Without the counts of rows used and dropped.
  v1::Sample Describe() const;
};

}  // namespace cotail::server
