#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "cotail/core/error.h"
#include "cotail/core/scratch.h"

namespace cotail::core {

// Lets a caller watch and stop a computation. Both functions are optional, are
// called often and from several threads at once, and must be quick.
//
// Work runs in the caller's oneTBB arena, so a tbb::task_arena sets the number
// of threads. No result depends on that number.
struct Control {
  std::function<bool()> cancelled;
  // `phase` is a string literal. Each phase starts with a call where done is 0.
  std::function<void(std::string_view phase, std::size_t done, std::size_t total)> progress;
  // Optional. No result depends on it.
  Scratch* scratch = nullptr;

  void ThrowIfCancelled() const {
    if (cancelled && cancelled()) throw Error(Error::Kind::kCancelled, "cancelled");
  }

  void Report(std::string_view phase, std::size_t done, std::size_t total) const {
    if (progress) progress(phase, done, total);
  }

  // For a step that should stop with its caller, but not report on its own.
  Control Silent() const { return {cancelled, nullptr, scratch}; }
};

}  // namespace cotail::core
