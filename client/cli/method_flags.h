#pragma once

// The flags that the analyses share. Each parses straight into a request, and checks its range
// before any file is read.

#include <string>

#include "client/cli/flags.h"
#include "cotail/v1/cluster.pb.h"

namespace cotail::cli {

enum class Format { kText, kJson };
void AddFormatFlag(Flags& flags, Format* format);
void AddThreadsFlag(Flags& flags, int* threads);

void AddMarginFlags(Flags& flags, v1::MarginOptions* options);
void AddExtremeFlags(Flags& flags, v1::ExtremeOptions* options);
void AddSearchFlags(Flags& flags, v1::SearchOptions* options);
// Everything that decides the clusters, in sections of its own. That leaves out the bootstrap.
void AddFitFlags(Flags& flags, v1::ClusterOptions* options);

// A parser that hands a value within bounds to `store`.
template <typename T, typename Store>
Flags::Parser Into(Bounds bounds, Store store) {
  return [=](const std::string& text) {
    T value{};
    absl::Status status = ParseValue(text, bounds, &value);
    if (status.ok()) store(value);
    return status;
  };
}

}  // namespace cotail::cli
