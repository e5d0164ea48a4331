#include "server/resources/watch.h"

#include <pthread.h>
#include <sys/resource.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <future>
#include <mutex>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

// Beside a thread of the usual priority, such a one gets a tenth of a processor.
constexpr int kNicenessGivingWay = 10;
// A computation is long once its own thread has worked for the first, so that a busy machine does
// not make it so, or after the second, since that thread may only wait. oneTBB's lasting threads
// take the priority of the one that starts them, which they have done by then.
constexpr std::time_t kLongProcessorSeconds = 1;
constexpr std::chrono::seconds kLongWait(10);

bool HasProvedLong(clockid_t thread_clock, std::chrono::steady_clock::time_point start) {
  timespec used{};
  clock_gettime(thread_clock, &used);
  return used.tv_sec >= kLongProcessorSeconds ||
         std::chrono::steady_clock::now() > start + kLongWait;
}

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

  clockid_t thread_clock{};
  std::atomic<pid_t> thread_to_time = 0;
  const auto start = std::chrono::steady_clock::now();
  std::future<absl::Status> outcome = std::async(std::launch::async, [&] {
    pthread_getcpuclockid(pthread_self(), &thread_clock);
    thread_to_time = gettid();
    return CatchErrors([&] {
      using Priority = tbb::task_arena::priority;
      // Asked for more threads than there are processors, oneTBB prints a warning.
      tbb::task_arena arena(
          std::min(static_cast<int>(threads), tbb::info::default_concurrency()), 1,
          watcher.gives_way && !watcher.may_go_on ? Priority::low : Priority::normal);
      return arena.execute([&] { return work(control); });
    });
  });
  absl::Status interruption;
  while (outcome.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) {
    if (thread_to_time != 0 && HasProvedLong(thread_clock, start)) {
      const pid_t thread = thread_to_time.exchange(0);
      if (watcher.may_go_on && !watcher.may_go_on()) {
        cancelled = true;
      } else if (watcher.gives_way) {
        setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, 0) + kNicenessGivingWay);
      }
    }
    if (interruption.ok()) interruption = CatchErrors([&] { return watcher.poll(board.Read()); });
    if (!interruption.ok()) cancelled = true;
  }
  board.Post({});
  return interruption.ok() ? outcome.get() : interruption;
}

}  // namespace cotail::server
