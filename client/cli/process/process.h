#pragma once

namespace cotail::cli {

// Readies the standard descriptors, the signals and gRPC's log. Call it first.
void SetUpProcess();

// Bounds the threads that read and compute, for the rest of the process. 0: one a processor.
void LimitThreads(int threads);

}  // namespace cotail::cli
