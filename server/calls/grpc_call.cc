#include "server/calls/grpc_call.h"

#include <fmt/core.h>

#include <chrono>

#include "proto/api/status_macros.h"
#include "proto/api/wire_errors.h"
#include "server/backend.h"
#include "server/status/errors.h"

namespace cotail::server {

void GrpcCall::NoteSession(const std::string& name) { session_ = name; }

void GrpcCall::ReleaseRequests() {
  received_.clear();
  next_ = 0;
}

absl::StatusOr<bool> GrpcCall::Receive(google::protobuf::Message& request) {
  if (!HasRequest()) {
    ReleaseRequests();
    if (ahead_) {
      COTAIL_ASSIGN_OR_RETURN(received_, ahead_->Take());
    } else {
      COTAIL_ASSIGN_OR_RETURN(auto admission, ReadRequest(backend_, stream_, tenant_, request));
      if (admission) received_.push_back({*std::move(admission)});
    }
  }
  if (!HasRequest()) {
    COTAIL_RETURN_IF_ERROR(CheckWanted());
    return false;
  }
  COTAIL_RETURN_IF_ERROR(check_token_());
  if (const auto& parsed = received_[next_++].request) {
    request.GetReflection()->Swap(&request, parsed.get());
  }
  return true;
}

void GrpcCall::StartReadingAhead(const google::protobuf::Message& type) {
  const auto fetch = [this, &type]() -> absl::StatusOr<std::optional<Received>> {
    std::unique_ptr<google::protobuf::Message> request(type.New());
    COTAIL_ASSIGN_OR_RETURN(auto admission, ReadRequest(backend_, stream_, tenant_, *request));
    if (!admission) return std::nullopt;
    return Received{*std::move(admission), std::move(request)};
  };
  // All streams together stay a small part of the budget ahead.
  ahead_.emplace(fetch, [this] {
    const std::size_t streams = std::max<std::size_t>(backend_.traffic.streams(), 1);
    return std::min(backend_.limits.memory_bytes / 32 / streams, std::size_t{16} << 20U);
  });
}

absl::Status GrpcCall::Send(const google::protobuf::Message& reply) {
  if (const std::size_t bytes = reply.ByteSizeLong(); bytes > kMostReplyBytes) {
    return Refuse(Refusal::kReply,
                  fmt::format("the reply would take {}; none may exceed {}", DescribeBytes(bytes),
                              DescribeBytes(kMostReplyBytes)));
  }
  return Write(reply);
}

absl::Status GrpcCall::Write(const google::protobuf::Message& reply) {
  constexpr double kGlanceSeconds = 0.1;
  const double most_seconds = backend_.limits.unread.Seconds(backend_.shares.several());
  Operation& write = stream_.StartWrite(reply);
  std::optional<bool> written;
  for (int glances = 1; !(written = write.WaitFor(kGlanceSeconds)); ++glances) {
    absl::Status status = CheckWanted();
    // A result that is ready is still sent when its session has been deleted.
    if (absl::IsNotFound(status)) status = absl::OkStatus();
    if (glances * kGlanceSeconds >= most_seconds) {
      status.Update(Refuse(
          Refusal::kUnread,
          fmt::format("a reply was not read for {:g} s (--max-unread-seconds)", most_seconds)));
    }
    if (status.ok()) continue;
    stream_.Abort(api::ToGrpc(status));
    return status;
  }
  if (*written) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(CheckWanted());
  return absl::CancelledError("the caller has gone");
}

absl::Status GrpcCall::CheckWanted() const {
  COTAIL_RETURN_IF_ERROR(backend_.traffic.CheckBefore(Traffic::State::kStopping));
  COTAIL_RETURN_IF_ERROR(check_token_());
  if (const auto lease = lease_.lock()) COTAIL_RETURN_IF_ERROR(lease->Check());
  const bool cancelled = stream_.IsCancelled();
  // A caller cancels at its deadline, which reaches the server a little late.
  const auto slack = std::chrono::milliseconds(cancelled ? 20 : 0);
  if (std::chrono::system_clock::now() + slack >= stream_.context().deadline()) {
    return absl::DeadlineExceededError("the deadline has passed");
  }
  return cancelled ? absl::CancelledError("the caller has gone") : absl::OkStatus();
}

}  // namespace cotail::server
