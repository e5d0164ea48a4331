#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "cotail/v1/method.pb.h"
#include "server/backend.h"
#include "server/jobs/times.h"

namespace cotail::server {

// The rows and columns that a call reads. They never change while a copy of this exists.
struct Snapshot {
  struct Run {
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  // The server's, or one made for rows that came with the request.
  std::shared_ptr<Store> store;
  bool is_inline = false;
  SessionKey session;  // With its uid.
  // From the first row that is chosen to the last.
  std::size_t begin = 0;
  std::size_t end = 0;
  std::int64_t revision = 0;
  // The chosen rows, in order, and the times that chose them.
  std::vector<Run> runs;
  v1::Times times;
  // Whether `last_rows` has left some out.
  bool is_last_rows = false;
  // Of the analysed columns. `positions` is empty where those are all, in order.
  std::vector<std::string> names;
  std::vector<std::size_t> positions;
  // Of the session's rows, all columns and the label counted. Some are stored narrower.
  std::size_t width = 0;
  std::size_t mean_row_bytes = 0;
  bool has_added_columns = false;
  std::shared_ptr<SessionCache> cached;
  absl::Time expire_time;
  // The store's hold on the rows, and the memory of all this.
  std::vector<std::shared_ptr<const void>> kept_alive;

  // Asks the store, so that the cache is right whatever other replicas have done. The result has
  // a row or more, and two columns or more.
  static absl::StatusOr<Snapshot> Take(Backend& backend, Call& call, const v1::Snapshot& wanted);
  // Without those two demands.
  static absl::StatusOr<Snapshot> TakeAny(Backend& backend, Call& call, const v1::Snapshot& wanted);
  // Leaves out the rows of other times. It reads them all.
  absl::Status ChooseTimes(Backend& backend, Call& call, const v1::Times& wanted);

  std::size_t rows() const;
  absl::Status ForEachRow(Call& call, VisitRow visit) const;
  // For an item that follows from some of the session's rows as this snapshot sees them.
  CacheKey KeyOf(CacheKind kind, Run some, std::string detail = {}) const;
  // Without the counts of rows used and dropped.
  v1::Sample Describe() const;
};

}  // namespace cotail::server
