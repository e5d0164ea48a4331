// Counts the calls under way, and lets a server stop in good order.
#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <cstddef>
#include <memory>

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

  explicit Traffic(std::size_t most_streams) : most_streams_(most_streams) {}

  absl::StatusOr<Pass> OpenStream();
  // For a call that is at work, and not waiting for its caller's next message.
  // Refused unless the state is kServing.
  absl::StatusOr<Pass> BeginWork();
  // The refusal of a call that may not go on at `state` or beyond.
  absl::Status CheckBefore(State state) const;

  void Advance(State state) { state_ = state; }
  std::size_t streams() const { return streams_; }
  std::size_t working() const { return working_; }

 private:
  const std::size_t most_streams_;
  std::atomic<State> state_ = State::kServing;
  std::atomic<std::size_t> streams_ = 0;
  std::atomic<std::size_t> working_ = 0;
};

}  // namespace cotail::server
