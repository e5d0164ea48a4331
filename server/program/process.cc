#include "server/program/process.h"

#include <google/protobuf/stubs/logging.h>
#include <grpc/support/log.h>
#include <malloc.h>
#include <pthread.h>

#include <csignal>

#include "server/resources/address_space.h"

namespace cotail::server {
namespace {

sigset_t AwaitedSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
  return signals;
}

}  // namespace

void PrepareProcess() {
  FitProcessToAddressSpace();
  const sigset_t signals = AwaitedSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed pipe and a limit on file size then fail one write, and not the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Left to itself, each of glibc's arenas keeps up to 64 MiB free at its top, which malloc_trim
  // does not reach. Fixing that bound also fixes the size from which a block is mapped afresh.
  mallopt(M_TRIM_THRESHOLD, 1 << 20);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
}

Signal WaitForSignal(std::chrono::nanoseconds patience) {
  const sigset_t signals = AwaitedSignals();
  const timespec timeout{.tv_nsec = patience.count()};
  const int number = sigtimedwait(&signals, nullptr, &timeout);
  if (number == SIGHUP) return Signal::kReload;
  return number > 0 ? Signal::kStop : Signal::kNone;
}

void AdoptLibraryLogs(const Log& log) {
  // Never freed, since gRPC's threads may outlive main.
  static const Log* const kLog = new Log(log);
  gpr_set_log_function([](gpr_log_func_args* entry) {
    kLog->Write(entry->severity == GPR_LOG_SEVERITY_ERROR ? Log::Level::kWarn : Log::Level::kDebug,
                "grpc", {{"text", entry->message}});
  });
  google::protobuf::SetLogHandler([](google::protobuf::LogLevel level, const char*, int,
                                     const std::string& text) {
    // What is wrong with a request is in its call's own line.
    kLog->Write(level == google::protobuf::LOGLEVEL_FATAL ? Log::Level::kError : Log::Level::kDebug,
                "protobuf", {{"text", text}});
  });
}

}  // namespace cotail::server
