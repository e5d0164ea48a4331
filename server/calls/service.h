// The one way in: every call is authenticated, admitted, counted and logged here.
#pragma once

#include <grpcpp/server_builder.h>

#include <memory>
#include <mutex>
#include <thread>

#include "server/calls/grpc_call.h"
#include "server/calls/tokens.h"
#include "server/handlers/methods.h"

namespace cotail::server {

// Takes each call as a stream of raw requests, on a thread of its own. The generated service would
// parse a request before its token or its size could be checked, and would take a malformed batch
// for the end of an upload.
class Service {
 public:
  Service(Backend& backend, Tokens tokens, grpc::ServerBuilder& builder);

  // Once the server is built.
  void Start() {
    acceptor_ = std::thread([this] { AcceptCalls(); });
  }
  // Once it has shut down: waits for the calls to end.
  void Wait() {
    if (acceptor_.joinable()) acceptor_.join();
  }

  // Calls under way whose token is not among these end too.
  void SetTokens(Tokens tokens);

 private:
  void AcceptCalls();
  void Serve(RawStream& stream);
  absl::Status Authenticate(const grpc::ServerContext& context, GrpcCall& call) const;
  absl::Status Handle(const Method& method, GrpcCall& call);
  std::shared_ptr<const Tokens> tokens() const;

  Backend& backend_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Tokens> tokens_;
  grpc::AsyncGenericService generic_;
  const std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  // These threads also read the sockets. With two, a reply need not wait for an upload's bytes.
  api::Completer completer_{*queue_, 2};
  std::thread acceptor_;
};

}  // namespace cotail::server
