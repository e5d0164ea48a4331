#include "server/jobs/job.h"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <utility>

#include "server/resources/scratch.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

// A small job may take a second. Estimates can be thirty times too high, so any job below this is
// tried as a small one.
constexpr double kPlainlyLongSeconds = 40;

CacheKey KeyOfRanks(const Snapshot& snapshot, core::PrepareOptions prepare) {
  v1::MarginOptions written;
  Fields(Binder(&written), prepare);
  std::string detail = written.SerializeAsString();
  for (const std::size_t position : snapshot.positions) detail += fmt::format(",{}", position);
  detail += fmt::format(";{}", snapshot.times.ShortDebugString());
  return snapshot.KeyOf(CacheKind::kRanks, {snapshot.begin, snapshot.end}, std::move(detail));
}

// For TableView::row_numbers.
std::vector<std::size_t> RowNumbers(const Snapshot& snapshot) {
  std::vector<std::size_t> numbers;
  if (snapshot.runs.size() == 1) return numbers;
  numbers.reserve(snapshot.rows());
  for (const Snapshot::Run& run : snapshot.runs) {
    for (std::size_t row = run.begin; row < run.end; ++row) numbers.push_back(row);
  }
  return numbers;
}

}  // namespace

Job::Job(Backend& backend, Call& call, Snapshot snapshot, const core::PrepareOptions& prepare,
         std::size_t threads, SendProgress send_progress)
    : backend_(backend),
      call_(call),
      snapshot_(std::move(snapshot)),
      prepare_(prepare),
      shape_{snapshot_.rows(), snapshot_.names.size(),
             std::min(threads == 0 ? SIZE_MAX : threads, backend.limits.threads)},
      ranks_key_(KeyOfRanks(snapshot_, prepare)),
      send_progress_(std::move(send_progress)) {}

void Job::RankWith(Ranker ranker) {
  shape_.columns = ranker.columns;
  ranker_ = std::move(ranker);
}

Cost Job::WithRanking(const JobShape& shape, const Cost& work) const {
  const Cost ranking = ranker_.rank ? ranker_.cost(shape) : CostOfRanks(shape, prepare_);
  // The threads' room to rank is free again for the work.
  Cost ranks = ranker_.rank ? ranking : CostOfRanks({shape.rows, shape.columns, 0}, prepare_);
  ranks.seconds = 0;
  return ranking.Then(ranks.Beside(work)).Beside({sorting_bytes_});
}

absl::StatusOr<JobPlan> Job::ChoosePlan(const CostOfShape& cost) {
  const auto all = [&](const JobShape& shape) { return WithRanking(shape, cost(shape)); };
  return FitJob(backend_, snapshot_, shape_, all, ranker_.held_bytes);
}

absl::Status Job::Run(const core::ExtremeOptions* extreme, const CostOfShape& cost,
                      const Work& work) {
  while (true) {
    absl::Status status = Attempt(extreme, cost, work);
    const bool for_memory = std::exchange(needs_more_, false) && absl::IsAborted(status);
    const bool for_a_place = std::exchange(gave_way_, false) && absl::IsCancelled(status);
    if (!for_memory && !for_a_place) return status;
    ranked_.reset();
    rows_.reset();
    scratch_.reset();
    more_memory_.clear();
    memory_ = {};
  }
}

absl::Status Job::Attempt(const core::ExtremeOptions* extreme, const CostOfShape& cost,
                          const Work& work) {
  COTAIL_ASSIGN_OR_RETURN(plan_, ChoosePlan(cost));
  shape_.threads = plan_.threads;
  const bool shared = backend_.shares.several();
  // A ranker may use up its input, and so could not start again.
  const bool large = proved_long_ || ranker_.rank || plan_.seconds > kPlainlyLongSeconds;
  lease_ = backend_.leases.Grant(snapshot_.session, snapshot_.expire_time,
                                 backend_.limits.job.Seconds(shared));
  call_.Heed(lease_);
  const auto arrival = std::chrono::steady_clock::now();
  COTAIL_RETURN_IF_ERROR(Poll({"starting", 0, 1}));
  COTAIL_ASSIGN_OR_RETURN(JobQueue::Turn turn, backend_.jobs.Enter(
                                                   large ? JobQueue::kLarge : JobQueue::kSmall,
                                                   [&] { return Acquire(cost); },
                                                   [&] {
                                                     return Poll({"queued", 0, 1});
                                                   },
                                                   call_.tenant()));
  lease_->StartClock();
  const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - arrival;
  backend_.metrics.RecordPhase("queued", waited.count());

  // To pause it instead would keep its memory, and what it has claimed in the cache, from others.
  const auto may_go_on = [this, place = std::weak_ptr(turn)] {
    proved_long_ = true;
    const JobQueue::Turn held = place.lock();
    gave_way_ = held && !backend_.jobs.Enlarge(*held);
    return !gave_way_;
  };
  const Watcher watcher{
      .poll = [&](const JobProgress& progress) { return Poll(progress); },
      .phase_ended = [&](std::string_view phase,
                         double seconds) { backend_.metrics.RecordPhase(phase, seconds); },
      .gives_way = shared,
      .may_go_on = large ? nullptr : std::function(may_go_on)};
  return RunWatched(shape_.threads, watcher, [&](core::Control control) {
    // Given up on this thread, since the call's own may be stuck on a slow reader.
    const JobQueue::Turn running = std::move(turn);
    control.scratch = scratch_.get();
    if (scratch_) {
      control.cancelled = [&, is_cancelled = control.cancelled] {
        backend_.scratch->DropSurplusPages();
        return is_cancelled();
      };
    }
    COTAIL_RETURN_IF_ERROR(Rank(control));
    if (!has_table()) return absl::OkStatus();
    if (extreme != nullptr && shape_.tied_extremes == 0) {
      const Cost asked = cost(shape_);
      shape_.tied_extremes = core::CountSelected(prepared().data(), *extreme, control);
      const auto bytes = scratch_ ? &Cost::kept_bytes : &Cost::bytes;
      COTAIL_RETURN_IF_ERROR(ReserveMore(asked.Then(cost(shape_)).*bytes - asked.*bytes));
    }
    if (scratch_) malloc_trim(0);  // Or the heap would keep the room to rank.
    work(prepared().data(), control);
    return absl::OkStatus();
  });
}

// Holds on to what is cached only if the rest can be had, or queued jobs could block each other.
absl::StatusOr<bool> Job::Acquire(const CostOfShape& cost) {
  const bool others_at_work = backend_.memory.used(MemoryUse::kJobs) > 0;
  const bool on_disk = plan_.resident_bytes > 0;
  std::shared_ptr<const Ranked> ranked;
  if (!on_disk && !ranker_.rank) {
    ranked = std::static_pointer_cast<const Ranked>(snapshot_.cached->Find(ranks_key_));
  }
  auto rows = ranked ? nullptr : std::make_shared<Rows>(backend_, snapshot_);
  if (rows && !on_disk) {
    const std::size_t room = backend_.memory.room_for_a_job();
    rows->FindCached(snapshot_, room - std::min(room, plan_.memory_bytes + ranker_.held_bytes));
  }
  const Cost all = rows ? WithRanking(shape_, cost(shape_)) : cost(shape_);
  const JobPlan needed = PlanJob(snapshot_, shape_, all, rows.get(), plan_.resident_bytes);
  std::optional<Reservation> files =
      backend_.scratch->Reserve(call_.tenant(), needed.scratch_bytes);
  std::optional<Reservation> memory;
  if (files)
    memory = backend_.memory.Reserve(MemoryUse::kJobs, needed.memory_bytes, call_.tenant());
  if (!memory) {
    if (others_at_work) return false;
    return RefuseForMemory(needed.memory_bytes,
                           fmt::format(", but open streams and sessions leave too little ({})",
                                       files ? "--memory-budget" : "--scratch-limit"));
  }
  memory_ = *std::move(memory);
  if (on_disk) {
    scratch_ = backend_.scratch->Open(call_.tenant(), *std::move(files), plan_.resident_bytes);
  }
  rows_ = std::move(rows);
  ranked_ = std::move(ranked);
  return true;
}

absl::Status Job::Rank(const core::Control& control) {
  const bool is_cached = !scratch_ && !ranker_.rank;
  std::shared_ptr<const void> claim;
  if (!ranked_ && is_cached) {
    claim = snapshot_.cached->Claim(ranks_key_, [&] { control.ThrowIfCancelled(); });
    ranked_ = std::static_pointer_cast<const Ranked>(snapshot_.cached->Find(ranks_key_));
  }
  backend_.metrics.RecordLookup(CacheKind::kRanks, ranked_ != nullptr);
  if (ranked_) return absl::OkStatus();

  COTAIL_RETURN_IF_ERROR(scratch_
                             ? rows_->LoadTiles(snapshot_, plan_.chunk_bytes(), scratch_, control)
                             : rows_->LoadRest(backend_, snapshot_, memory_, control));
  const auto made = std::make_shared<Ranked>(rows_, rows_->Times(snapshot_), RowNumbers(snapshot_));
  if (sorting_bytes_ == 0) {
    sorting_bytes_ = core::Prepared::SortingBytes(made->times.seconds);
    COTAIL_RETURN_IF_ERROR(ReserveMore(sorting_bytes_));
  }
  core::TableView view = rows_->View(snapshot_, made->times, made->numbers);
  made->table = ranker_.rank ? ranker_.rank(std::move(view), control)
                             : core::Prepared(std::move(view), prepare_, control);
  ranked_ = made;
  if (!is_cached) return absl::OkStatus();
  const std::size_t bytes = made->table->bytes() + sizeof(double) * made->times.seconds.size() +
                            sizeof(std::size_t) * made->numbers.size();
  ranked_ = std::static_pointer_cast<const Ranked>(Keep(ranks_key_, made, bytes));
  return absl::OkStatus();
}

// For what only the rows could tell. Where that is not free, Run plans again with it.
absl::Status Job::ReserveMore(std::size_t bytes) {
  if (bytes == 0) return absl::OkStatus();
  std::optional<Reservation> more =
      backend_.memory.Reserve(MemoryUse::kJobs, bytes, call_.tenant());
  needs_more_ = !more;
  if (!more) return absl::AbortedError("the analysis needs more memory than it has");
  more_memory_.push_back(*std::move(more));
  return absl::OkStatus();
}

SessionCache::Item Job::Keep(const CacheKey& key, SessionCache::Item item, std::size_t bytes) {
  return snapshot_.cached->Insert(key, std::move(item), memory_.SplitForCache(bytes));
}

absl::Status Job::Poll(const JobProgress& progress) {
  COTAIL_RETURN_IF_ERROR(call_.CheckWanted());
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::milliseconds pause(progress == sent_ ? 900 : 100);
  if (!send_progress_ || progress.phase.empty() || now < sent_time_ + pause)
    return absl::OkStatus();
  sent_ = progress;
  sent_time_ = now;
  v1::Progress message;
  message.set_phase(std::string(progress.phase));
  message.set_done(progress.done);
  message.set_total(progress.total);
  return send_progress_(message);
}

v1::Sample Job::sample() const {
  v1::Sample sample = snapshot_.Describe();
  const core::Standardized& data = prepared().data();
  sample.mutable_columns()->Assign(data.table().names.begin(), data.table().names.end());
  sample.set_observations(data.rows());
  sample.set_dropped_rows(data.dropped_rows());
  return sample;
}

}  // namespace cotail::server
