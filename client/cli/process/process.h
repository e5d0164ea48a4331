#pragma once

// Setting up the process, and ending it on Ctrl-C, SIGTERM or SIGHUP without leaving anything
// behind.

#include <functional>
#include <list>

#include "cotail/client/cancellation.h"

namespace cotail::cli {

// Readies the standard descriptors, the signals and gRPC's log. Call it before any thread starts. A
// signal then cancels Interruption(), runs the Cleanups and ends the program as the signal would
// have. A second signal ends it at once.
void SetUpProcess();

// Bounds the threads that read and compute, for the rest of the process. 0: one a processor.
void LimitThreads(int threads);

client::Cancellation& Interruption();

// Runs an action once: when destroyed, or on an interrupt if that comes first.
class Cleanup {
 public:
  explicit Cleanup(std::function<void()> action);
  ~Cleanup();
  Cleanup(const Cleanup&) = delete;
  Cleanup& operator=(const Cleanup&) = delete;

 private:
  std::list<std::function<void()>>::iterator place_;
};

// Never returns once an interrupt has come, so that it alone decides how the program ends.
void YieldToInterrupt();

}  // namespace cotail::cli
