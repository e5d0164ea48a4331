// A running service.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <chrono>
#include <memory>
#include <mutex>
#include <string>

#include "server/calls/tokens.h"
#include "server/limits.h"
#include "server/telemetry/log.h"

namespace grpc {
class Channel;
class Server;
class ServerCredentials;
class Service;
}  // namespace grpc

namespace cotail::server {

class Backend;
class Service;
class Store;

// Thread-safe.
class Host {
 public:
  struct Options {
    Limits limits;
    Tokens tokens;
    Log log;
    // HOST:PORT, with its credentials. Empty: calls come from this process alone.
    std::string address;
    std::shared_ptr<grpc::ServerCredentials> credentials;
    // Whether to answer gRPC's health checks.
    bool health = true;
  };

  static absl::StatusOr<std::unique_ptr<Host>> Start(std::shared_ptr<Store> store, Options options);
  // Ends the calls that are still open, and waits for their handlers.
  ~Host();

  int port() const { return port_; }
  std::shared_ptr<grpc::Channel> InProcessChannel();
  Backend& backend() { return *backend_; }

  // To be called about every second: makes health follow the store, deletes
  // expired sessions and lets idle ones leave the cache.
  void Maintain();
  // Makes health follow the store even while Maintain waits for it.
  void UpdateHealth();
  // Answers health checks, and nothing else, at a second address too, without credentials. Call
  // it at most once. Returns whether it can listen there.
  bool ServeHealthAt(const std::string& address);

  void SetTokens(Tokens tokens);

  // Refuses new work and waits for the rest, until the deadline or until
  // `hurry` says so. Then ends what is left, which waits for calls that are in the store.
  void Drain(std::chrono::steady_clock::time_point deadline, absl::FunctionRef<bool()> hurry);

 private:
  Host();

  std::unique_ptr<Backend> backend_;
  std::unique_ptr<Service> service_;
  std::unique_ptr<grpc::Service> listed_;
  std::unique_ptr<grpc::Server> server_;
  std::mutex health_mutex_;
  std::unique_ptr<grpc::Server> health_server_;
  int port_ = 0;
};

}  // namespace cotail::server
