// Counts the calls under way, and lets a server stop in good order.
#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/resources/shares.h"

namespace cotail::server {

// Thread-safe.
class Traffic {
 public:
  enum class State {
    kServing,
    kDraining,  // New calls and new batches are refused.
    kStopping,  // Running jobs are interrupted too.
  };

  // Counts for as long as it is held.
  using Pass = std::shared_ptr<const void>;

  explicit Traffic(std::size_t most_streams, const Shares& shares = Shares::Whole())
      : shares_(shares),
        calls_{"calls", most_streams + kSpareCalls},
        streams_{"streams", most_streams} {}

  // Every call holds a thread, and so needs a pass. A streaming call needs both.
  absl::StatusOr<Pass> OpenCall(const std::string& tenant) { return Open(calls_, tenant); }
  absl::StatusOr<Pass> OpenStream(const std::string& tenant = "") { return Open(streams_, tenant); }
  // For a call that is at work, and not waiting for its caller's next message.
  // Refused unless the state is kServing.
  absl::StatusOr<Pass> BeginWork();
  // The refusal of a call that may not go on at `state` or beyond.
  absl::Status CheckBefore(State state) const;

  void Advance(State state) { state_ = state; }
  std::size_t most_calls() const { return calls_.most; }
  std::size_t streams() const { return streams_.taken; }
  std::size_t working() const { return working_; }

 private:
  // Beyond those that stream: for single calls, and to tell a stream that it is one too many.
  static constexpr std::size_t kSpareCalls = 256;

  struct Places {
    const char* name;
    std::size_t most;
    std::atomic<std::size_t> taken = 0;
    std::map<std::string, std::size_t> by_tenant;
  };

  absl::StatusOr<Pass> Open(Places& places, const std::string& tenant);

  const Shares& shares_;
  std::mutex mutex_;
  Places calls_;
  Places streams_;
  std::atomic<State> state_ = State::kServing;
  std::atomic<std::size_t> working_ = 0;
};

}  // namespace cotail::server
