// The service inside the calling process, for a job that needs no server.
#pragma once

#include <memory>

#include "server/limits.h"

namespace grpc {
class Channel;
}

namespace cotail::server {

class Host;

// Keeps its sessions in memory while they fit, opens no port, and leaves no log or file.
class Embedded {
 public:
  explicit Embedded(const Limits& limits = Limits::Widest());
  // Cancels the calls that are still open, and waits for them to end.
  ~Embedded();

  Embedded(const Embedded&) = delete;
  Embedded& operator=(const Embedded&) = delete;

  // Promises, before any call, that there will be one session, whose rows are appended and then
  // only analysed. With `only_ranks` that happens once, and needs no cell after the ranks.
  void ExpectOneTable(bool only_ranks);

  // Calls on the channel need no token. They must not outlive this object.
  std::shared_ptr<grpc::Channel> channel() const { return channel_; }

 private:
  std::unique_ptr<Host> host_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace cotail::server
