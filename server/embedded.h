// The service inside the calling process, for a job that needs no server.
#pragma once

#include <memory>

namespace grpc {
class Channel;
}

namespace cotail::server {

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
  std::shared_ptr<grpc::Channel> channel() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cotail::server
