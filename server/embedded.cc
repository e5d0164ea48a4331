#include "server/embedded.h"

#include "server/host.h"
#include "server/store/store.h"

namespace cotail::server {

// With no port to listen on, starting cannot fail.
Embedded::Embedded(const Limits& limits)
    : host_(Host::Start(OpenMemoryStore(), {.limits = limits, .health = false}).value()),
      channel_(host_->InProcessChannel()) {}

Embedded::~Embedded() = default;

}  // namespace cotail::server
