// The one way in: every call is authenticated, admitted, counted and logged here.
#pragma once

#include <grpcpp/impl/service_type.h>

#include <list>
#include <string>

#include "server/calls/grpc_call.h"
#include "server/calls/tokens.h"
#include "server/handlers/methods.h"

namespace cotail::server {

// Registers each method as a stream of raw requests, which is the same on the
// wire. The generated service would parse a request before its token or its size
// could be checked, and would take a malformed batch for the end of an upload.
class Service final : public grpc::Service {
 public:
  Service(Backend& backend, Tokens tokens);

 private:
  class Handler;

  grpc::Status Serve(const Method& method, grpc::ServerContext& context, GrpcCall& call);

  Backend& backend_;
  const Tokens tokens_;
  std::list<std::string> paths_;  // gRPC keeps pointers to them.
};

}  // namespace cotail::server
