#include "client/cli/process/process.h"

#include <fcntl.h>
#include <grpc/support/log.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "client/cli/output/console.h"

namespace cotail::cli {
namespace {

struct Cleanups {
  std::mutex mutex;  // An interrupt takes it for good.
  std::list<std::function<void()>> actions;
};

Cleanups& PendingCleanups() {
  static auto* cleanups = new Cleanups;
  return *cleanups;
}

void AwaitSignal(sigset_t signals) {
  int received = 0;
  sigwait(&signals, &received);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  PendingCleanups().mutex.lock();
  Interruption().Cancel();
  for (const auto& action : PendingCleanups().actions) action();
  ClearProgress();
  std::raise(received);
  std::_Exit(128 + received);  // The first process of a container is immune to its own signals.
}

void WatchForInterrupts() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaddset(&signals, number);  // As under nohup.
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread(AwaitSignal, signals).detach();
}

}  // namespace

void SetUpProcess() {
  // A closed standard descriptor would be given to the next file or socket, which would then get
  // the output. These stand-ins fail as the closed ones would.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) {
      open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
  // Whatever matters in gRPC's log comes back as a call's error.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  WatchForInterrupts();
}

void LimitThreads(int threads) {
  static std::optional<tbb::global_control> limit;
  if (threads > 0) limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
}

client::Cancellation& Interruption() {
  static auto* cancellation = new client::Cancellation;
  return *cancellation;
}

Cleanup::Cleanup(std::function<void()> action) {
  Cleanups& cleanups = PendingCleanups();
  const std::lock_guard lock(cleanups.mutex);
  place_ = cleanups.actions.insert(cleanups.actions.begin(), std::move(action));
}

Cleanup::~Cleanup() {
  Cleanups& cleanups = PendingCleanups();
  const std::lock_guard lock(cleanups.mutex);
  (*place_)();
  cleanups.actions.erase(place_);
}

void YieldToInterrupt() { const std::lock_guard lock(PendingCleanups().mutex); }

}  // namespace cotail::cli
