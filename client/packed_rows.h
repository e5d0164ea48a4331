#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/slice.h>

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/raw_stream.h"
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

}  // namespace cotail::client
