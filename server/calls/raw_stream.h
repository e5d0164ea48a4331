// One call on gRPC's generic API, with operations that block.
#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/support/slice.h>

#include <chrono>
#include <future>

#include "api/completions.h"

namespace cotail::server {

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

  bool Read(grpc::ByteBuffer& bytes) {
    return api::Await([&](void* tag) { stream_.Read(&bytes, tag); });
  }
  bool Write(const google::protobuf::Message& reply) {
    grpc::Slice slice(reply.ByteSizeLong());
    reply.SerializeWithCachedSizesToArray(const_cast<std::uint8_t*>(slice.begin()));
    return api::Await([&](void* tag) { stream_.Write({&slice, 1}, tag); });
  }
  // Ends the call, and with it a read that still waits.
  void Finish(const grpc::Status& status) {
    api::Await([&](void* tag) { stream_.Finish(status, tag); });
    ended_.wait();
  }

 private:
  grpc::GenericServerContext context_;
  grpc::GenericServerAsyncReaderWriter stream_{&context_};
  api::Completion end_;
  std::future<bool> ended_ = end_.get_future();
};

}  // namespace cotail::server
