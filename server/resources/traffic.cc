#include "server/resources/traffic.h"

#include <fmt/core.h>

#include "server/status/errors.h"

namespace cotail::server {

absl::StatusOr<Traffic::Pass> Traffic::Open(Places& places, const std::string& tenant) {
  std::unique_lock lock(mutex_);
  absl::Status status =
      CheckLimit(Refusal::kStreams, fmt::format("the number of open {}", places.name),
                 places.taken + 1, places.most);
  if (!status.ok()) return status;
  std::size_t& own = places.by_tenant[tenant];
  if (own >= shares_.Of(places.most, places.taken - own)) {
    return Refuse(Refusal::kStreams,
                  fmt::format("the tenant has {} open {}, which is all of its allowance of the "
                              "server's {} (--max-streams, --tenant-percent)",
                              own, places.name, places.most));
  }
  ++own;
  ++places.taken;
  lock.unlock();
  return Pass(this, [this, &places, &own](const void*) {
    const std::lock_guard leaving(mutex_);
    --own;
    --places.taken;
  });
}

absl::StatusOr<Traffic::Pass> Traffic::BeginWork() {
  // Counted first, so that a drain that sees no work can be sure that none starts.
  ++working_;
  Pass pass(this, [this](const void*) { --working_; });
  if (absl::Status status = CheckBefore(State::kDraining); !status.ok()) return status;
  return pass;
}

absl::Status Traffic::CheckBefore(State state) const {
  if (state_ < state) return absl::OkStatus();
  return Refuse(Refusal::kDraining, "the server is shutting down; try again");
}

}  // namespace cotail::server
