#include "server/embedded.h"

#include "server/host.h"
#include "server/store/store.h"

namespace cotail::server {

struct Embedded::Parts {
  // With no port to listen on, starting cannot fail.
  std::unique_ptr<Host> host =
      Host::Start(OpenMemoryStore(), {.limits = Limits::Widest(), .health = false}).value();
  std::shared_ptr<grpc::Channel> channel = host->InProcessChannel();
};

Embedded::Embedded() : parts_(std::make_unique<Parts>()) {}

Embedded::~Embedded() = default;

std::shared_ptr<grpc::Channel> Embedded::channel() const { return parts_->channel; }

}  // namespace cotail::server
