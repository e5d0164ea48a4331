#include <optional>
#include <utility>

#include "client/connection.h"
#include "cotail/client/client.h"

namespace cotail::client {

// After a break, it asks for the rest of the very rows that the first head described.
absl::Status Client::ExportRows(const v1::Snapshot& snapshot, const TakeExported& take,
                                const CallOptions& call) const {
  const Connection& connection = *connection_;
  v1::ExportRowsRequest request;
  v1::Snapshot& rest = *request.mutable_snapshot() = snapshot;
  std::optional<v1::ExportHead> head;
  const auto pass_on = [&](v1::ExportRowsResponse& part) {
    if (part.has_head() && !head) {
      head = part.head();
      const v1::Sample& sample = head->sample();
      rest.set_session_uid(sample.session_uid());
      *rest.mutable_range() = sample.range();
      rest.set_revision(sample.revision());
      *rest.mutable_columns() = sample.columns();
      return take(part);
    }
    if (!part.has_rows() || !head) return absl::OkStatus();
    v1::Batch& batch = *part.mutable_rows()->mutable_batch();
    const std::size_t rows = batch.packed_values().size() / sizeof(double) / rest.columns_size();
    while (head->labelled() && std::cmp_less(batch.labels_size(), rows)) batch.add_labels();
    rest.mutable_range()->set_begin(part.rows().first_row() + rows);
    return take(part);
  };
  Backoff backoff(connection, call);
  while (true) {
    Attempt attempt(connection, snapshot.session(), call);
    const auto stream = connection.stub().ExportRows(attempt.context(), request);
    absl::Status taken;
    for (v1::ExportRowsResponse part; taken.ok() && stream->Read(&part);) {
      taken = pass_on(part);
      if (part.has_rows()) backoff.Reset();
    }
    if (!taken.ok()) attempt.context()->TryCancel();
    absl::Status status = FromGrpc(stream->Finish());
    if (!taken.ok() || status.ok()) return taken;
    status = backoff.After(status);
    if (!status.ok()) return status;
  }
}

}  // namespace cotail::client
