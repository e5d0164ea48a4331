#include "server/handlers/handlers.h"
#include "server/status/errors.h"
#include "server/status/macros.h"
#include "server/wire/batch.h"
#include "server/wire/names.h"
#include "server/wire/options.h"

namespace cotail::server::handlers {
namespace {

absl::StatusOr<AppendRequest> ReadWriter(const v1::AppendObservationsRequest& request,
                                         const Limits& limits) {
  if (request.writer_id().empty()) {
    if (!request.has_writer_offset()) return AppendRequest();
    return Invalid("writer_id", "empty", "given with writer_offset");
  }
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kName, "the length of writer_id",
                                    request.writer_id().size(), limits.name_bytes));
  if (!request.has_writer_offset())
    return Invalid("writer_offset", "unset", "given with writer_id");
  COTAIL_ASSIGN_OR_RETURN(const std::size_t offset,
                          ReadCount("writer_offset", request.writer_offset(), 0));
  return AppendRequest{.writer = request.writer_id(),
                       .position = {offset, request.writer_checksum()}};
}

// Takes over the buffer that the parser filled, unless that would keep spare room too.
SharedBlock TakeRows(v1::Batch& batch, std::span<const double> cells, std::size_t columns) {
  Block block{.columns = columns, .values = cells, .labels = PackedStrings::Of(batch.labels())};
  std::string& packed = *batch.mutable_packed_values();
  if (packed.empty() || packed.capacity() > packed.size() + packed.size() / 16) {
    return std::make_shared<Block>(Block::Copy(columns, block.cells(), std::move(block.labels)));
  }
  block.owner = std::make_shared<std::string>(std::move(packed));
  return std::make_shared<Block>(std::move(block));
}

absl::StatusOr<v1::AppendObservationsResponse> StoreRows(Backend& backend, const SessionKey& key,
                                                         const AppendRequest& append) {
  // A store keeps the block in memory, or copies it on the way to the disk.
  COTAIL_ASSIGN_OR_RETURN(const Reservation memory,
                          backend.ReserveForRequest(append.block->bytes()));
  const auto admit = [&](std::size_t rows, std::size_t bytes) {
    COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kSessionRows, "with this batch, the number of rows",
                                      rows, backend.limits.session_rows));
    return CheckLimit(Refusal::kSessionBytes, "with this batch, the session's size in bytes", bytes,
                      backend.limits.session_bytes);
  };
  COTAIL_ASSIGN_OR_RETURN(const AppendReceipt receipt, backend.store->Append(key, append, admit));
  v1::AppendObservationsResponse reply;
  if (receipt.stored) {
    reply.set_stored_rows(receipt.stored->rows());
    backend.metrics.Add(Metrics::Count::kAppendedRows, receipt.stored->rows());
    backend.metrics.Add(Metrics::Count::kAppendedBytes, receipt.stored->bytes());
  }
  backend.metrics.Add(Metrics::Count::kRepeatedRows, receipt.repeated_rows);
  reply.set_repeated_rows(receipt.repeated_rows);
  reply.set_session_rows(receipt.session_rows);
  reply.set_writer_offset(receipt.writer_offset);
  return reply;
}

}  // namespace

absl::Status AppendObservations(Backend& backend, Call& call) {
  SessionKey key;
  SessionInfo session;
  for (std::size_t rows_before = 0;;) {
    v1::AppendObservationsRequest request;
    COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
    if (!received) return absl::OkStatus();
    if (key.name.empty()) {
      COTAIL_ASSIGN_OR_RETURN(key,
                              KeyFor(call, "session", request.session(), request.session_uid()));
      COTAIL_ASSIGN_OR_RETURN(session, backend.store->GetSession(key));
      key.uid = session.uid;
    }
    COTAIL_RETURN_IF_ERROR(CheckSameName("session", request.session(), key.name));
    COTAIL_ASSIGN_OR_RETURN(AppendRequest append, ReadWriter(request, backend.limits));
    const std::size_t first_row = append.writer.empty() ? rows_before : append.position.offset;
    COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                            ReadCells(request.batch(), session.columns, first_row, backend.limits));
    append.block = TakeRows(*request.mutable_batch(), cells, session.column_count);
    rows_before += append.block->rows();
    COTAIL_ASSIGN_OR_RETURN(const auto reply, StoreRows(backend, key, append));
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
  }
}

absl::StatusOr<v1::GetWriterResponse> GetWriter(Backend& backend, Call& call,
                                                const v1::GetWriterRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key,
                          KeyFor(call, "session", request.session(), request.session_uid()));
  if (request.writer_id().empty()) return Invalid("writer_id", "empty", "a writer's name");
  COTAIL_ASSIGN_OR_RETURN(const WriterPosition position,
                          backend.store->GetWriter(key, request.writer_id()));
  v1::GetWriterResponse reply;
  reply.set_writer_offset(position.offset);
  reply.set_writer_checksum(position.checksum);
  return reply;
}

}  // namespace cotail::server::handlers
