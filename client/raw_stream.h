#pragma once

#include <grpcpp/generic/generic_stub.h>

#include <memory>
#include <string>

#include "client/connection.h"
#include "proto/api/completions.h"

namespace cotail::client {

// A call on gRPC's generic API, with operations that block. Unlike a generated stub it takes
// requests that are encoded already. One thread may read while another writes.
template <typename Response, typename Request = grpc::ByteBuffer>
class RawStream {
 public:
  RawStream(const Connection& connection, const std::string& method, Attempt& attempt)
      : RawStream(connection, method, attempt.context()) {}
  RawStream(const Connection& connection, const std::string& method, grpc::ClientContext* context)
      : call_(grpc::TemplatedGenericStub<Request, Response>(connection.channel())
                  .PrepareCall(context, method, &connection.queue())) {
    open_ = api::Await([&](void* tag) { call_->StartCall(tag); });
  }

  bool Write(const Request& request) {
    return open_ && api::Await([&](void* tag) { call_->Write(request, tag); });
  }
  bool WritesDone() {
    return open_ && api::Await([&](void* tag) { call_->WritesDone(tag); });
  }
  bool Read(Response* reply) {
    return open_ && api::Await([&](void* tag) { call_->Read(reply, tag); });
  }
  grpc::Status Finish() {
    grpc::Status status;
    api::Await([&](void* tag) { call_->Finish(&status, tag); });
    return status;
  }

 private:
  std::unique_ptr<grpc::ClientAsyncReaderWriter<Request, Response>> call_;
  bool open_ = false;
};

}  // namespace cotail::client
