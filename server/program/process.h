// Settings of the whole process, which the embedded service leaves to its owner.
#pragma once

#include <chrono>

#include "server/telemetry/log.h"

namespace cotail::server {

// Call before any thread starts. Holds back the signals that WaitForSignal takes,
// and suits the allocator and threads' stacks to a limit on address space.
void PrepareProcess();

enum class Signal {
  kNone,
  kStop,    // SIGTERM or SIGINT.
  kReload,  // SIGHUP.
};

// The first that comes within that time, which is under a second.
Signal WaitForSignal(std::chrono::nanoseconds patience);

// Sends what gRPC and Protocol Buffers have to say through `log`.
void AdoptLibraryLogs(const Log& log);

}  // namespace cotail::server
