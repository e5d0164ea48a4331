#include "server/resources/watch.h"

#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <mutex>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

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

  std::future<absl::Status> outcome = std::async(std::launch::async, [&] {
    return CatchErrors([&] {
      // Asked for more threads than there are processors, oneTBB prints a warning.
      tbb::task_arena arena(std::min(static_cast<int>(threads), tbb::info::default_concurrency()));
      return arena.execute([&] { return work(control); });
    });
  });
  absl::Status interruption;
  while (outcome.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready) {
    if (interruption.ok()) interruption = CatchErrors([&] { return watcher.poll(board.Read()); });
    cancelled = !interruption.ok();
  }
  board.Post({});
  return interruption.ok() ? outcome.get() : interruption;
}

}  // namespace cotail::server
