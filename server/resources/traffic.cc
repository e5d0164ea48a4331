#include "server/resources/traffic.h"

#include "server/status/errors.h"

namespace cotail::server {
namespace {

Traffic::Pass CountedDown(std::atomic<std::size_t>& count) {
  return {&count, [&count](const void*) { --count; }};
}

}  // namespace

absl::StatusOr<Traffic::Pass> Traffic::OpenStream() {
  std::size_t open = streams_;
  do {
    const absl::Status status =
        CheckLimit(Refusal::kStreams, "the number of open streams", open + 1, most_streams_);
    if (!status.ok()) return status;
  } while (!streams_.compare_exchange_weak(open, open + 1));
  return CountedDown(streams_);
}

absl::StatusOr<Traffic::Pass> Traffic::BeginWork() {
  // Counted first, so that a drain that sees no work can be sure that none starts.
  ++working_;
  Pass pass = CountedDown(working_);
  if (absl::Status status = CheckBefore(State::kDraining); !status.ok()) return status;
  return pass;
}

absl::Status Traffic::CheckBefore(State state) const {
  if (state_ < state) return absl::OkStatus();
  return Refuse(Refusal::kDraining, "the server is shutting down; try again");
}

}  // namespace cotail::server
