#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <string>

#include "server/calls/call.h"
#include "server/resources/memory_budget.h"
#include "server/resources/traffic.h"

namespace cotail::server {

class Backend;

// A call on a gRPC stream, held to the limits on requests and replies.
class GrpcCall final : public Call {
 public:
  using Stream = grpc::ServerReaderWriter<google::protobuf::Message, grpc::ByteBuffer>;

  GrpcCall(Backend& backend, grpc::ServerContext& context, Stream& stream)
      : backend_(backend), context_(context), stream_(stream) {}

  void set_tenant(std::string tenant) { tenant_ = std::move(tenant); }
  const std::string& session() const { return session_; }

  const std::string& tenant() const override { return tenant_; }
  void NoteSession(const std::string& name) override;
  absl::StatusOr<bool> Receive(google::protobuf::Message& request) override;
  absl::Status Send(const google::protobuf::Message& reply) override;
  absl::Status CheckWanted() const override;

 private:
  Backend& backend_;
  grpc::ServerContext& context_;
  Stream& stream_;
  std::string tenant_;
  std::string session_;
  // Both last from one request to the next.
  Traffic::Pass working_;
  Reservation request_memory_;
};

}  // namespace cotail::server
