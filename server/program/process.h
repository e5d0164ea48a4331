// Settings of the whole process, which the embedded service leaves to its owner.
#pragma once

#include <chrono>

#include "server/telemetry/log.h"

namespace cotail::server {

// Call before any thread starts. Holds back the signals that WaitForStop takes,
// and suits the allocator and threads' stacks to a limit on address space.
void PrepareProcess();

// Whether SIGTERM or SIGINT came within that time.
bool WaitForStop(std::chrono::seconds patience);

// Sends what gRPC and Protocol Buffers have to say through `log`.
void AdoptLibraryLogs(const Log& log);

}  // namespace cotail::server
