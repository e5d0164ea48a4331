#include "server/embedded.h"

#include "server/host.h"
#include "server/jobs/own_table.h"
#include "server/store/store.h"

namespace cotail::server {

// With no port to listen on, starting cannot fail.
Embedded::Embedded(const Limits& limits)
    : host_(Host::Start(OpenMemoryStore(), {.limits = limits, .health = false}).value()),
      channel_(host_->InProcessChannel()) {}

Embedded::~Embedded() = default;

void Embedded::ExpectOneTable(bool only_ranks) {
  host_->backend().own_table = std::make_shared<OwnTable>(host_->backend(), only_ranks);
}

}  // namespace cotail::server
