#include "server/calls/request.h"

#include <fmt/core.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/status/errors.h"
#include "server/wire/parsed_size.h"

namespace cotail::server {
namespace {

// Such a request is read even when the budget is full, so that sessions can still be deleted.
constexpr std::size_t kFreeRequestBytes = 4096;

}  // namespace

absl::StatusOr<std::optional<Admission>> ReadRequest(Backend& backend, RawStream& stream,
                                                     const std::string& tenant,
                                                     google::protobuf::Message& request) {
  grpc::ByteBuffer bytes;
  const double most_seconds = backend.limits.silent.Seconds(backend.shares.several());
  const std::optional<bool> received = stream.Read(bytes, most_seconds);
  if (!received) {
    return Refuse(Refusal::kSilent,
                  fmt::format("no request came for {:g} s (--max-silent-seconds); call again when "
                              "there is one",
                              most_seconds));
  }
  if (!*received) return std::nullopt;
  Admission admission{.wire_bytes = bytes.Length()};
  COTAIL_ASSIGN_OR_RETURN(admission.working, backend.traffic.BeginWork());
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kMessage, "the request's size in bytes",
                                    bytes.Length(), backend.limits.message_bytes));
  if (bytes.Length() > kFreeRequestBytes) {
    grpc::ProtoBufferReader reader(&bytes);
    const std::size_t needed = bytes.Length() + ParsedSize(reader, *request.GetDescriptor());
    COTAIL_ASSIGN_OR_RETURN(admission.memory, backend.ReserveForRequest(tenant, needed));
  }
  grpc::ProtoBufferReader reader(&bytes);
  if (request.ParseFromZeroCopyStream(&reader)) return admission;
  return absl::InvalidArgumentError(fmt::format(
      "the request is not a valid {}; its text must be UTF-8", request.GetDescriptor()->name()));
}

}  // namespace cotail::server
