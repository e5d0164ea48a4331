#include "server/resources/watch.h"

#include <sys/resource.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <mutex>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

// Beside a thread of the usual priority, such a one gets a tenth of a processor.
constexpr int kNicenessGivingWay = 10;
// oneTBB's lasting threads take the priority of the one that starts them, so that comes first.
constexpr std::chrono::seconds kBeforeGivingWay(1);

// The latest of the reports that many threads make.
class ProgressBoard {
 public:
  explicit ProgressBoard(const Watcher& watcher) : watcher_(watcher) {}

  void Post(const JobProgress& progress) {
    const std::lock_guard lock(mutex_);
    if (progress.phase != latest_.phase) {
      const auto now = std::chrono::steady_clock::now();
      if (!latest_.phase.empty() && watcher_.phase_ended) {
        watcher_.phase_ended(latest_.phase, std::chrono::duration<double>(now - began_).count());
      }
      began_ = now;
    } else if (progress.done < latest_.done) {
      return;  // Overtaken by another thread's.
    }
    latest_ = progress;
  }

  JobProgress Read() {
    const std::lock_guard lock(mutex_);
    return latest_;
  }

 private:
  const Watcher& watcher_;
  std::mutex mutex_;
  JobProgress latest_;
  std::chrono::steady_clock::time_point began_;
};

}  // namespace

absl::Status RunWatched(std::size_t threads, const Watcher& watcher,
                        const std::function<absl::Status(const core::Control&)>& work) {
  std::atomic<bool> cancelled = false;
  ProgressBoard board(watcher);
  const core::Control control{
      .cancelled = [&] { return cancelled.load(std::memory_order_relaxed); },
      .progress =
          [&](std::string_view phase, std::size_t done, std::size_t total) {
            board.Post({phase, done, total});
          }};

  std::atomic<pid_t> thread_to_lower = 0;
  const auto start = std::chrono::steady_clock::now();
  std::future<absl::Status> outcome = std::async(std::launch::async, [&] {
    if (watcher.gives_way) thread_to_lower = gettid();
    return CatchErrors([&] {
      using Priority = tbb::task_arena::priority;
      // Asked for more threads than there are processors, oneTBB prints a warning.
      tbb::task_arena arena(std::min(static_cast<int>(threads), tbb::info::default_concurrency()),
                            1, watcher.gives_way ? Priority::low : Priority::normal);
      return arena.execute([&] { return work(control); });
    });
  });
  absl::Status interruption;
  while (outcome.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) {
    if (thread_to_lower != 0 && std::chrono::steady_clock::now() > start + kBeforeGivingWay) {
      setpriority(PRIO_PROCESS, thread_to_lower.exchange(0),
                  getpriority(PRIO_PROCESS, 0) + kNicenessGivingWay);
    }
    if (interruption.ok()) interruption = CatchErrors([&] { return watcher.poll(board.Read()); });
    cancelled = !interruption.ok();
  }
  board.Post({});
  return interruption.ok() ? outcome.get() : interruption;
}

}  // namespace cotail::server
