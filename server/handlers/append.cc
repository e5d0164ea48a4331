#include <utility>

#include "core/time/moment.h"
#include "proto/api/status_macros.h"
#include "server/handlers/methods.h"
#include "server/jobs/own_table.h"
#include "server/status/errors.h"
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
                       .position = {.offset = offset,
                                    .checksum = request.writer_checksum(),
                                    .reading_rules = request.reading_rules()}};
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

std::optional<std::int64_t> InstantOf(std::string_view label) {
  const std::optional<core::Moment> time = core::ReadTime(label);
  if (!time || !(time->has_month() || time->has_likely_year())) return std::nullopt;
  return time->Instant();
}

// One call's batches.
class Upload {
 public:
  Upload(Backend& backend, Call& call) : backend_(backend), call_(call) {}

  // Waits for a batch, and checks it. False after the last.
  absl::StatusOr<bool> ReadBatch() {
    v1::AppendObservationsRequest request;
    COTAIL_ASSIGN_OR_RETURN(const bool received, call_.Receive(request));
    if (!received) return false;
    if (key_.name.empty()) {
      COTAIL_RETURN_IF_ERROR(Open(request));
    }
    COTAIL_RETURN_IF_ERROR(CheckSameName("session", request.session(), key_.name));
    COTAIL_ASSIGN_OR_RETURN(AppendRequest append, ReadWriter(request, backend_.limits));
    const std::size_t first_row = append.writer.empty() ? rows_before_ : append.position.offset;
    append.position.offset = first_row;
    append.forget_writer = request.forget_writer();
    append.time_of = InstantOf;
    if (request.has_mend()) {
      COTAIL_ASSIGN_OR_RETURN(const std::size_t row,
                              ReadCount("mend.row", request.mend().row(), 0));
      append.mend = {row, request.mend().writer_checksum()};
    }
    COTAIL_RETURN_IF_ERROR(ChooseColumns(request));
    COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                            ReadCells(request.batch(), columns_, first_row, backend_.limits));
    append.block = TakeRows(*request.mutable_batch(), cells, columns_.size());
    rows_before_ += append.block->rows();
    // A store keeps the block in memory, or copies it on the way to the disk.
    COTAIL_ASSIGN_OR_RETURN(Reservation memory,
                            backend_.ReserveForRequest(call_.tenant(), append.block->bytes()));
    memory_.push_back(std::move(memory));
    COTAIL_ASSIGN_OR_RETURN(auto claim, backend_.quota.Admit(key_.tenant, append.block->bytes()));
    claims_.push_back(std::move(claim));
    if (backend_.own_table) COTAIL_RETURN_IF_ERROR(backend_.own_table->Take(append));
    batches_.push_back(std::move(append));
    return true;
  }

  // Stores and acknowledges the batches read since the last time.
  absl::Status StoreBatches() {
    if (batches_.empty()) return absl::OkStatus();
    const auto admit = [&](std::size_t rows, std::size_t bytes) {
      COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kSessionRows,
                                        "with this batch, the number of rows", rows,
                                        backend_.limits.session_rows));
      return CheckLimit(Refusal::kSessionBytes, "with this batch, the session's size in bytes",
                        bytes, backend_.limits.session_bytes);
    };
    AppendOutcome outcome = backend_.store->AppendAll(key_, batches_, admit);
    std::vector<v1::AppendObservationsResponse> replies;
    replies.reserve(outcome.receipts.size());
    for (const AppendReceipt& receipt : outcome.receipts) replies.push_back(Record(receipt));
    // Sending may wait for the caller, so the rows go first.
    outcome.receipts.clear();
    batches_.clear();
    memory_.clear();
    claims_.clear();
    for (const auto& reply : replies) COTAIL_RETURN_IF_ERROR(call_.Send(reply));
    return outcome.status;
  }

 private:
  absl::Status Open(const v1::AppendObservationsRequest& first) {
    COTAIL_ASSIGN_OR_RETURN(key_, KeyFor(call_, "session", first.session(), first.session_uid()));
    COTAIL_ASSIGN_OR_RETURN(session_, backend_.store->GetSession(key_));
    key_.uid = session_.uid;
    // The batches that arrive while the disk works then share the next commit.
    if (backend_.store->IsDurable()) {
      call_.StartReadingAhead(v1::AppendObservationsRequest::default_instance());
    }
    return absl::OkStatus();
  }

  absl::Status ChooseColumns(const v1::AppendObservationsRequest& request) {
    if (std::cmp_greater(request.column_count(), session_.column_count)) {
      COTAIL_ASSIGN_OR_RETURN(session_, backend_.store->GetSession(key_));
    }
    COTAIL_ASSIGN_OR_RETURN(const std::size_t width,
                            FindWidth(request, session_.first_column_count, session_.column_count));
    if (width != columns_.size()) {
      columns_.assign(session_.columns.begin(), session_.columns.begin() + width);
    }
    return absl::OkStatus();
  }

  v1::AppendObservationsResponse Record(const AppendReceipt& receipt) {
    v1::AppendObservationsResponse reply;
    if (receipt.stored) {
      reply.set_stored_rows(receipt.stored->rows());
      backend_.metrics.Add(Metrics::Count::kAppendedRows, receipt.stored->rows());
      backend_.metrics.Add(Metrics::Count::kAppendedBytes, receipt.stored->bytes());
    }
    backend_.metrics.Add(Metrics::Count::kRepeatedRows, receipt.repeated_rows);
    reply.set_repeated_rows(receipt.repeated_rows);
    reply.set_replaced_rows(receipt.replaced_rows);
    reply.set_unchanged_rows(receipt.unchanged_rows);
    reply.set_outdated_rows(receipt.outdated_rows);
    reply.set_session_rows(receipt.session_rows);
    reply.set_writer_offset(receipt.writer_offset);
    return reply;
  }

  Backend& backend_;
  Call& call_;
  SessionKey key_;
  SessionInfo session_;
  std::vector<std::string> columns_;  // Of the last batch.
  std::size_t rows_before_ = 0;
  std::vector<AppendRequest> batches_;
  std::vector<Reservation> memory_;
  std::vector<StorageQuota::Claim> claims_;
};

}  // namespace

absl::Status AppendObservations(Backend& backend, Call& call) {
  Upload upload(backend, call);
  while (true) {
    const absl::StatusOr<bool> received = upload.ReadBatch();
    const bool goes_on = received.value_or(false);
    if (goes_on && call.HasRequest()) continue;
    COTAIL_RETURN_IF_ERROR(upload.StoreBatches());
    if (!goes_on) return received.status();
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
  reply.set_reading_rules(position.reading_rules);
  if (position.offset == 0) return reply;
  COTAIL_ASSIGN_OR_RETURN(const SessionInfo session, backend.store->GetSession(key));
  if (!session.by_label)
    reply.set_last_row((position.end_row > 0 ? position.end_row : session.rows) - 1);
  return reply;
}

}  // namespace cotail::server::handlers
