// One call on gRPC's generic API, with operations that can be waited for.
#pragma once

#include <google/protobuf/message.h>
#include <grpc/grpc.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/support/slice.h>

#include <chrono>
#include <cmath>
#include <future>
#include <optional>

#include "proto/api/completions.h"

namespace cotail::server {

// A read or a write, which whoever starts it need not wait for to its end.
class Operation {
 public:
  // gRPC holds the tag until the operation ends.
  ~Operation() { Wait(); }

  // The tag to start it with, once the last has ended.
  void* Begin() {
    tag_ = {};
    outcome_ = tag_.get_future();
    return &tag_;
  }
  // Whether it succeeded. Unset if it is still under way after that time, which may be infinite.
  std::optional<bool> WaitFor(double seconds) {
    if (std::isfinite(seconds) &&
        outcome_.wait_for(std::chrono::duration<double>(seconds)) != std::future_status::ready) {
      return std::nullopt;
    }
    return outcome_.get();
  }
  void Wait() const {
    if (outcome_.valid()) outcome_.wait();
  }

 private:
  api::Completion tag_;
  std::future<bool> outcome_;
};

// One thread may read while another writes.
class RawStream {
 public:
  // Waits for a call. False once the server has shut down.
  bool Accept(grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& queue) {
    context_.AsyncNotifyWhenDone(&end_);
    return api::Await(
        [&](void* tag) { service.RequestCall(&context_, &stream_, &queue, &queue, tag); });
  }

  grpc::GenericServerContext& context() { return context_; }
  bool IsCancelled() const {
    return ended_.wait_for(std::chrono::seconds(0)) == std::future_status::ready &&
           context_.IsCancelled();
  }

  // Whether a request came. Unset if that time passed first, and then there is no reading on.
  std::optional<bool> Read(grpc::ByteBuffer& bytes, double seconds) {
    stream_.Read(&incoming_, read_.Begin());
    const std::optional<bool> received = read_.WaitFor(seconds);
    if (received) bytes.Swap(&incoming_);
    return received;
  }
  // To give up waiting for it, call Abort.
  Operation& StartWrite(const google::protobuf::Message& reply) {
    grpc::Slice slice(reply.ByteSizeLong());
    reply.SerializeWithCachedSizesToArray(const_cast<std::uint8_t*>(slice.begin()));
    stream_.Write({&slice, 1}, write_.Begin());
    return write_;
  }
  // Ends the call at once. A status that is sent by Finish would wait behind unread replies.
  void Abort(const grpc::Status& status) {
    grpc_call_cancel_with_status(context_.c_call(),
                                 static_cast<grpc_status_code>(status.error_code()),
                                 status.error_message().c_str(), nullptr);
  }
  // Ends the call, and with it a read that still waits.
  void Finish(const grpc::Status& status) {
    write_.Wait();
    api::Await([&](void* tag) { stream_.Finish(status, tag); });
    ended_.wait();
  }

 private:
  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  api::Completion end_;
  std::future<bool> ended_ = end_.get_future();
  grpc::ByteBuffer incoming_;
  Operation read_;
  Operation write_;
};

}  // namespace cotail::server
