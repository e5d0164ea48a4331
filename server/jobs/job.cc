#include "server/jobs/job.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

constexpr double kSmallJobSeconds = 1;
// For a chunk of replies on its way out.
constexpr std::size_t kReplyBytes = std::size_t{1} << 20U;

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

absl::Status RefuseForMemory(std::size_t needed, const std::string& obstacle) {
  return Refuse(Refusal::kMemory,
                fmt::format("the analysis needs up to {} of memory, but {} (--memory-budget); use "
                            "fewer rows, columns or extremes",
                            DescribeBytes(needed), obstacle));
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

Job::Ranked::Ranked(std::shared_ptr<const Rows> loaded, core::RowTimes read,
                    const Snapshot& snapshot, const core::PrepareOptions& options,
                    const core::Control& control)
    : rows(std::move(loaded)),
      times(std::move(read)),
      numbers(RowNumbers(snapshot)),
      table(rows->View(snapshot, times, numbers), options, control) {}

absl::Status Job::Run(const Cost& cost, const Work& work) {
  return RunAfter(cost, absl::OkStatus, work);
}

absl::Status Job::Run(const core::ExtremeOptions& extreme,
                      const std::function<Cost(const JobShape&)>& cost, const Work& work) {
  const Cost asked = cost(shape_);
  const auto make_room = [&] {
    JobShape tied = shape_;
    tied.tied_extremes = core::CountSelected(prepared().data(), extreme);
    const std::size_t bytes = cost(tied).bytes;
    if (bytes <= asked.bytes) return absl::OkStatus();
    std::optional<Reservation> more =
        backend_.memory.Reserve(MemoryUse::kJobs, bytes - asked.bytes);
    if (!more)
      return RefuseForMemory(bytes, "ties make it select more rows than there is room for");
    memory_for_ties_ = *std::move(more);
    return absl::OkStatus();
  };
  return RunAfter(asked, make_room, work);
}

absl::Status Job::RunAfter(const Cost& cost, const std::function<absl::Status()>& first,
                           const Work& work) {
  const Cost own = cost.Beside(
      {kReplyBytes + (snapshot_.runs.size() > 1 ? sizeof(std::size_t) * shape_.rows : 0)});
  const Cost whole = own.Beside(CostOfRanks(shape_, prepare_)).Beside(Rows().CostOfRest(snapshot_));
  if (const std::size_t room = backend_.memory.room_for_a_job(); whole.bytes > room) {
    return RefuseForMemory(whole.bytes, fmt::format("there is room for {}", DescribeBytes(room)));
  }

  const bool shared = backend_.shares.several();
  const bool large = whole.seconds > kSmallJobSeconds;
  lease_ = backend_.leases.Grant(snapshot_.session, snapshot_.expire_time,
                                 backend_.limits.job.Seconds(shared));
  call_.Heed(lease_);
  const auto arrival = std::chrono::steady_clock::now();
  COTAIL_RETURN_IF_ERROR(Poll({"starting", 0, 1}));
  COTAIL_ASSIGN_OR_RETURN(JobQueue::Turn turn, backend_.jobs.Enter(
                                                   large ? JobQueue::kLarge : JobQueue::kSmall,
                                                   [&] { return Acquire(own.bytes); },
                                                   [&] {
                                                     return Poll({"queued", 0, 1});
                                                   },
                                                   call_.tenant()));
  lease_->StartClock();
  const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - arrival;
  backend_.metrics.RecordPhase("queued", waited.count());

  const Watcher watcher{
      .poll = [&](const JobProgress& progress) { return Poll(progress); },
      .phase_ended = [&](std::string_view phase,
                         double seconds) { backend_.metrics.RecordPhase(phase, seconds); },
      .gives_way = shared && large};
  return RunWatched(shape_.threads, watcher, [&](const core::Control& control) {
    // Given up on this thread, since the call's own may be stuck on a slow reader.
    const JobQueue::Turn running = std::move(turn);
    COTAIL_RETURN_IF_ERROR(Rank(control));
    COTAIL_RETURN_IF_ERROR(first());
    work(prepared().data(), control);
    return absl::OkStatus();
  });
}

// Holds on to what is cached only if the rest can be had, or queued jobs could block each other.
absl::StatusOr<bool> Job::Acquire(std::size_t bytes) {
  const bool others_at_work = backend_.memory.used(MemoryUse::kJobs) > 0;
  auto ranked = std::static_pointer_cast<const Ranked>(snapshot_.cached->Find(ranks_key_));
  Rows rows;
  if (!ranked) {
    rows = Rows::Cached(snapshot_);
    bytes += CostOfRanks(shape_, prepare_).bytes + rows.CostOfRest(snapshot_).bytes;
  }
  std::optional<Reservation> memory =
      backend_.memory.Reserve(MemoryUse::kJobs, bytes, call_.tenant());
  if (!memory) {
    if (others_at_work) return false;
    return RefuseForMemory(bytes, "open streams and sessions leave less");
  }
  memory_ = *std::move(memory);
  cached_rows_ = std::move(rows);
  ranked_ = std::move(ranked);
  return true;
}

absl::Status Job::Rank(const core::Control& control) {
  std::shared_ptr<const void> claim;
  if (!ranked_) {
    claim = snapshot_.cached->Claim(ranks_key_, [&] { control.ThrowIfCancelled(); });
    ranked_ = std::static_pointer_cast<const Ranked>(snapshot_.cached->Find(ranks_key_));
  }
  backend_.metrics.RecordLookup(CacheKind::kRanks, ranked_ != nullptr);
  if (ranked_) return absl::OkStatus();

  const auto rows = std::make_shared<Rows>(std::move(cached_rows_));
  COTAIL_RETURN_IF_ERROR(rows->LoadRest(backend_, snapshot_, memory_, control));
  core::RowTimes times = rows->Times(snapshot_);
  const std::size_t sorting = core::Prepared::SortingBytes(times.seconds);
  const std::optional<Reservation> memory_for_sorting =
      backend_.memory.Reserve(MemoryUse::kJobs, sorting);
  if (sorting > 0 && !memory_for_sorting) {
    return RefuseForMemory(memory_.bytes() + sorting,
                           "there is no room to put its rows in the order of their times");
  }
  const auto ranked =
      std::make_shared<Ranked>(rows, std::move(times), snapshot_, prepare_, control);
  const std::size_t bytes = ranked->table.bytes() + sizeof(double) * ranked->times.seconds.size() +
                            sizeof(std::size_t) * ranked->numbers.size();
  ranked_ = std::static_pointer_cast<const Ranked>(Keep(ranks_key_, ranked, bytes));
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
