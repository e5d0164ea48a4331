#include "server/calls/grpc_call.h"

#include <fmt/core.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <chrono>

#include "server/backend.h"
#include "server/status/errors.h"
#include "server/status/macros.h"
#include "server/wire/parsed_size.h"

namespace cotail::server {
namespace {

// Such a request is read even when the budget is full, so that sessions can still be deleted.
constexpr std::size_t kFreeRequestBytes = 4096;

}  // namespace

void GrpcCall::NoteSession(const std::string& name) { session_ = name; }

absl::StatusOr<bool> GrpcCall::Receive(google::protobuf::Message& request) {
  working_.reset();
  request_memory_ = {};
  grpc::ByteBuffer bytes;
  if (!stream_.Read(&bytes)) {
    COTAIL_RETURN_IF_ERROR(CheckWanted());
    return false;
  }
  COTAIL_ASSIGN_OR_RETURN(working_, backend_.traffic.BeginWork());
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kMessage, "the request's size in bytes",
                                    bytes.Length(), backend_.limits.message_bytes));
  if (bytes.Length() > kFreeRequestBytes) {
    grpc::ProtoBufferReader reader(&bytes);
    const std::size_t needed = bytes.Length() + ParsedSize(reader, *request.GetDescriptor());
    COTAIL_ASSIGN_OR_RETURN(request_memory_, backend_.ReserveForRequest(needed));
  }
  grpc::ProtoBufferReader reader(&bytes);
  if (request.ParseFromZeroCopyStream(&reader)) return true;
  return absl::InvalidArgumentError(fmt::format(
      "the request is not a valid {}; its text must be UTF-8", request.GetDescriptor()->name()));
}

absl::Status GrpcCall::Send(const google::protobuf::Message& reply) {
  if (const std::size_t bytes = reply.ByteSizeLong(); bytes > kMostReplyBytes) {
    return Refuse(Refusal::kReply,
                  fmt::format("the reply would take {}; none may exceed {}", DescribeBytes(bytes),
                              DescribeBytes(kMostReplyBytes)));
  }
  if (stream_.Write(reply)) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(CheckWanted());
  return absl::CancelledError("the caller has gone");
}

absl::Status GrpcCall::CheckWanted() const {
  COTAIL_RETURN_IF_ERROR(backend_.traffic.CheckBefore(Traffic::State::kStopping));
  const bool cancelled = context_.IsCancelled();
  // A caller cancels at its deadline, which reaches the server a little late.
  const auto slack = std::chrono::milliseconds(cancelled ? 20 : 0);
  if (std::chrono::system_clock::now() + slack >= context_.deadline()) {
    return absl::DeadlineExceededError("the deadline has passed");
  }
  return cancelled ? absl::CancelledError("the caller has gone") : absl::OkStatus();
}

}  // namespace cotail::server
