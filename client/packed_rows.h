#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/slice.h>
#include <grpcpp/support/sync_stream.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/connection.h"
#include "cotail/v1/session.pb.h"

namespace cotail::client {

// A batch whose cells go to the transport by reference. A generated stub would copy them into each
// message, and again for each retry.
class PackedRows {
 public:
  static absl::StatusOr<PackedRows> From(v1::Batch batch, std::size_t columns);

  std::size_t size() const { return cells_.size() / row_bytes_; }
  std::string_view Cells(std::size_t begin, std::size_t end) const;
  std::string_view Label(std::size_t row) const;

  // Where a message that starts with row `begin` should end to stay well under gRPC's size limit.
  std::size_t MessageEnd(std::size_t begin) const;

  // The bytes of `request` with those rows as its `batch`.
  template <typename Request>
  grpc::ByteBuffer Encode(const Request& request, std::size_t begin, std::size_t end) const {
    return Attach(request.SerializeAsString(), Request::kBatchFieldNumber, begin, end);
  }

 private:
  PackedRows() = default;
  grpc::ByteBuffer Attach(std::string head, int field, std::size_t begin, std::size_t end) const;

  grpc::Slice cells_;
  google::protobuf::RepeatedPtrField<std::string> labels_;
  std::size_t row_bytes_ = 0;
};

template <typename Response>
using RowStream = grpc::ClientReaderWriter<grpc::ByteBuffer, Response>;

// Starts a two-way call as a generated stub does, but for requests that are encoded already.
// `method` is a string literal.
template <typename Response>
std::unique_ptr<RowStream<Response>> OpenRowStream(const Connection& connection, const char* method,
                                                   Attempt& attempt) {
  using grpc::internal::RpcMethod;
  return std::unique_ptr<RowStream<Response>>(
      grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, Response>::Create(
          connection.channel().get(), RpcMethod(method, RpcMethod::BIDI_STREAMING),
          attempt.context()));
}

}  // namespace cotail::client
