#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "cotail/client/options.h"
#include "cotail/v1/cotail.grpc.pb.h"
#include "proto/api/completions.h"
#include "proto/api/wire_errors.h"

namespace cotail::client {

using api::FromGrpc;

// What all calls to one server share.
class Connection {
 public:
  Connection(std::shared_ptr<grpc::Channel> channel, std::string token, RetryPolicy retry);

  const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }
  v1::CotailService::Stub& stub() const { return *stub_; }
  // For RawStream.
  grpc::CompletionQueue& queue() const { return queue_; }
  const std::string& token() const { return token_; }
  const RetryPolicy& retry() const { return retry_; }

 private:
  std::shared_ptr<grpc::Channel> channel_;
  std::unique_ptr<v1::CotailService::Stub> stub_;
  std::string token_;
  RetryPolicy retry_;
  mutable grpc::CompletionQueue queue_;
  api::Completer completer_{queue_};
};

// One try at a call: a context with the caller's metadata, deadline and cancellation.
class Attempt {
 public:
  Attempt(const Connection& connection, const std::string& session, const CallOptions& call);

  grpc::ClientContext* context() { return &context_; }

 private:
  grpc::ClientContext context_;
  Cancellation::Hook hook_;
};

// Paces the attempts at one call.
class Backoff {
 public:
  Backoff(const Connection& connection, const CallOptions& call)
      : connection_(connection), call_(call) {}

  // Pauses and returns OK if another attempt should follow `failure`. Otherwise the call's error.
  absl::Status After(const absl::Status& failure);
  // The call has got somewhere, so patience starts anew.
  void Reset() { failing_since_.reset(); }
  // The session for the next Attempt. None once one has failed: a proxy would send it to the same
  // replica, which may be draining or cut off from its database.
  std::string Route(const std::string& session) const { return has_failed_ ? "" : session; }

 private:
  absl::Status Pause(std::chrono::milliseconds length) const;

  const Connection& connection_;
  const CallOptions& call_;
  std::optional<std::chrono::steady_clock::time_point> failing_since_;
  std::chrono::milliseconds pause_{};
  bool has_failed_ = false;
};

// Runs `attempt` until it succeeds or Backoff gives up.
absl::Status Retry(const Connection& connection, const std::string& session,
                   const CallOptions& call,
                   const std::function<grpc::Status(grpc::ClientContext*)>& attempt);

// gRPC aborts the process on a header with anything but printable ASCII.
bool FitsInHeader(const std::string& text);

}  // namespace cotail::client
