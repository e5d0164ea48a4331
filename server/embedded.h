// The service inside the calling process, for a job that needs no server.
#pragma once

#include <memory>

namespace grpc {
class Channel;
}

namespace cotail::server {

class Host;

// Keeps its sessions in memory, opens no port, and writes no log or file. Its
// limits are the widest there are, and it may use most of the machine's memory.
class Embedded {
 public:
  Embedded();
  // Cancels the calls that are still open, and waits for them to end.
  ~Embedded();

  Embedded(const Embedded&) = delete;
  Embedded& operator=(const Embedded&) = delete;

  // Calls on the channel need no token. They must not outlive this object.
  std::shared_ptr<grpc::Channel> channel() const { return channel_; }

 private:
  std::unique_ptr<Host> host_;
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace cotail::server
