// One analysis of a snapshot, from the queue to its last reply.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "cotail/core/prepare.h"
#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/call.h"
#include "server/jobs/cost.h"
#include "server/jobs/job_plan.h"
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

  // Makes the table in a way of its own, from the snapshot's rows. Nothing of that is cached.
  struct Ranker {
    std::size_t columns = 0;
    CostOfShape cost;
    // Where it returns none, the job ends without its work.
    std::function<std::optional<core::Prepared>(core::TableView, const core::Control&)> rank;
    // What its call reserves beside the job. It may grow with the budget, by an eighth of that.
    std::size_t held_bytes = 0;
  };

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

  // These two come before Run, if at all. The second refuses what Run would refuse at once.
  void RankWith(Ranker ranker);
  absl::Status CheckRoom(const CostOfShape& cost) { return ChoosePlan(cost).status(); }

  // Waits for a turn and for memory, loads and ranks what the cache lacks, and runs `work` on other
  // threads. At most once, though `work` may be cancelled and begun again: it must send nothing,
  // and keep no array of Control::scratch. Where the cost grows with the extremes, `extreme` says
  // which rows those are: ties can make them more than were asked for.
  absl::Status Run(const core::ExtremeOptions* extreme, const CostOfShape& cost, const Work& work);

  // For `work`: moves something that it made, within its cost, to the cache.
  SessionCache::Item Keep(const CacheKey& key, SessionCache::Item item, std::size_t bytes);

  // For `work`, and after Run.
  bool has_table() const { return ranked_ && ranked_->table; }
  const core::Prepared& prepared() const { return *ranked_->table; }
  v1::Sample sample() const;
  std::string_view label(std::size_t row) const { return ranked_->rows->label(row); }

 private:
  struct Ranked {
    std::shared_ptr<const Rows> rows;
    core::RowTimes times;
    std::vector<std::size_t> numbers;
    std::optional<core::Prepared> table;
  };

  Cost WithRanking(const JobShape& shape, const Cost& work) const;
  absl::StatusOr<JobPlan> ChoosePlan(const CostOfShape& cost);
  absl::Status Attempt(const core::ExtremeOptions* extreme, const CostOfShape& cost,
                       const Work& work);
  absl::StatusOr<bool> Acquire(const CostOfShape& cost);
  absl::Status Rank(const core::Control& control);
  absl::Status ReserveMore(std::size_t bytes);
  absl::Status Poll(const JobProgress& progress);

  Backend& backend_;
  Call& call_;
  Snapshot snapshot_;
  core::PrepareOptions prepare_;
  JobShape shape_;
  CacheKey ranks_key_;
  Ranker ranker_;
  JobPlan plan_;
  // Known only once the rows are read, as are the ties in `shape_`.
  std::size_t sorting_bytes_ = 0;
  bool needs_more_ = false;
  // Taken to be small, it was not; and it was stopped, to start again in a large job's place.
  bool proved_long_ = false;
  bool gave_way_ = false;

  std::shared_ptr<JobLease> lease_;
  SendProgress send_progress_;
  JobProgress sent_;
  std::chrono::steady_clock::time_point sent_time_;

  // Given back last: whoever waits for it then finds the items below free to evict.
  Reservation memory_;
  std::vector<Reservation> more_memory_;
  std::shared_ptr<core::Scratch> scratch_;
  std::shared_ptr<Rows> rows_;
  std::shared_ptr<const Ranked> ranked_;
};

}  // namespace cotail::server
