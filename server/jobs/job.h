// One analysis of a snapshot, from the queue to its last reply.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <functional>
#include <memory>
#include <string_view>

#include "cotail/core/prepare.h"
#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/call.h"
#include "server/jobs/cost.h"
#include "server/jobs/rows.h"
#include "server/jobs/snapshot.h"
#include "server/resources/watch.h"
#include "server/wire/options.h"

namespace cotail::server {

// Holds its memory until it is destroyed, so that it covers the results being sent.
class Job {
 public:
  using Work = std::function<void(const core::Standardized&, const core::Control&)>;
  using SendProgress = std::function<absl::Status(const v1::Progress&)>;

  // `threads` of 0 means all that the server allows.
  Job(Backend& backend, Call& call, Snapshot snapshot, const core::PrepareOptions& prepare,
      std::size_t threads, SendProgress send_progress = nullptr);

  // For a request that has a snapshot and threads, and a Reply that has progress.
  template <typename Reply, typename Request>
  static absl::StatusOr<Job> For(Backend& backend, Call& call, const Request& request,
                                 const core::PrepareOptions& prepare) {
    COTAIL_ASSIGN_OR_RETURN(const std::size_t threads, ReadCount("threads", request.threads(), 0));
    COTAIL_ASSIGN_OR_RETURN(Snapshot snapshot, Snapshot::Take(backend, call, request.snapshot()));
    return Job(backend, call, std::move(snapshot), prepare, threads,
               [&call](const v1::Progress& progress) {
                 Reply reply;
                 *reply.mutable_progress() = progress;
                 return call.Send(reply);
               });
  }

  const Snapshot& snapshot() const { return snapshot_; }
  const JobShape& shape() const { return shape_; }

  // Waits for a turn and for memory, loads and ranks what the cache lacks, and
  // runs `work` on other threads. At most once.
  absl::Status Run(const Cost& cost, const Work& work);
  // For work whose cost grows with its extremes. Ties can make those more than were asked
  // for, and then it takes the memory for the rest too.
  absl::Status Run(const core::ExtremeOptions& extreme,
                   const std::function<Cost(const JobShape&)>& cost, const Work& work);

  // For `work`: moves something that it made, within its cost, to the cache.
  SessionCache::Item Keep(const CacheKey& key, SessionCache::Item item, std::size_t bytes);

  // For `work`, and after Run.
  const core::Prepared& prepared() const { return ranked_->table; }
  v1::Sample sample() const;
  std::string_view label(std::size_t row) const { return ranked_->rows->label(row); }

 private:
  struct Ranked {
    Ranked(std::shared_ptr<const Rows> loaded, core::RowTimes read, const Snapshot& snapshot,
           const core::PrepareOptions& options, const core::Control& control);

    std::shared_ptr<const Rows> rows;
    core::RowTimes times;
    std::vector<std::size_t> numbers;
    core::Prepared table;
  };

  absl::Status RunAfter(const Cost& cost, const std::function<absl::Status()>& first,
                        const Work& work);
  absl::StatusOr<bool> Acquire(std::size_t bytes);
  absl::Status Rank(const core::Control& control);
  absl::Status Poll(const JobProgress& progress);

  Backend& backend_;
  Call& call_;
  Snapshot snapshot_;
  core::PrepareOptions prepare_;
  JobShape shape_;
  CacheKey ranks_key_;

  std::shared_ptr<JobLease> lease_;
  SendProgress send_progress_;
  JobProgress sent_;
  std::chrono::steady_clock::time_point sent_time_;

  // Given back last: whoever waits for it then finds the items below free to evict.
  Reservation memory_;
  Reservation memory_for_ties_;
  Rows cached_rows_;
  std::shared_ptr<const Ranked> ranked_;
};

}  // namespace cotail::server
