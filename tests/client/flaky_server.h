#pragma once

#include <grpcpp/server.h>

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "cotail/v1/cotail.grpc.pb.h"
#include "server/embedded.h"

namespace cotail::client {

// Listens on loopback and passes calls on to a real service, except where told to fail them.
class FlakyServer {
 public:
  // Ends a call with `code` once the real service has given `replies` replies. The last of those
  // is lost on the way. With 0, the real service never sees the call.
  struct Fault {
    int replies = 0;
    grpc::StatusCode code = grpc::StatusCode::UNAVAILABLE;
  };

  FlakyServer() { Listen(); }
  ~FlakyServer() { Drop(); }

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }
  std::shared_ptr<grpc::Channel> real_channel() const { return real_.channel(); }

  // One for each of the next calls.
  void Plan(std::deque<Fault> faults);
  // Closes the port and every connection, and opens the port again. The sessions stay.
  void Drop();
  void Listen();

  // While set, appends and analyses get no answer.
  std::atomic<bool> stalled = false;
  std::atomic<int> calls = 0;
  std::map<std::string, std::string> last_metadata();

 private:
  class Relay;

  Fault Admit(const grpc::ServerContext& context);

  server::Embedded real_;
  std::mutex mutex_;
  std::deque<Fault> faults_;
  std::map<std::string, std::string> metadata_;
  int port_ = 0;
  std::unique_ptr<v1::CotailService::Service> relay_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace cotail::client
