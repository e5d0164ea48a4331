#include "cotail/client/uploader.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/append_pump.h"
#include "client/held_rows.h"
#include "cotail/client/client.h"
#include "proto/api/status_macros.h"

namespace cotail::client {
namespace {

constexpr char kChangedSource[] = "CHANGED_SOURCE";

absl::Status ChangedSource(const std::string& message) {
  return api::WithDetails(absl::FailedPreconditionError(message), {kChangedSource});
}

// A session's row with the columns of `session`. Unset if it has been trimmed.
absl::StatusOr<std::optional<PackedRows>> ReadStoredRow(const Client& client,
                                                        const v1::Session& session,
                                                        std::int64_t row, const CallOptions& call) {
  v1::Snapshot snapshot;
  snapshot.set_session(session.name());
  snapshot.set_session_uid(session.uid());
  snapshot.mutable_range()->set_begin(row);
  snapshot.mutable_range()->set_end(row + 1);
  *snapshot.mutable_columns() = session.columns();
  v1::Batch batch;
  const auto take = [&](const v1::ExportRowsResponse& part) {
    batch = part.rows().batch();
    return absl::OkStatus();
  };
  absl::Status status = client.ExportRows(snapshot, take, call);
  if (absl::IsOutOfRange(status)) return std::nullopt;
  if (!status.ok()) return status;
  return PackedRows::From(std::move(batch), session.columns_size());
}

}  // namespace

// Gives rows their offsets and checksums, and keeps back those that the session holds.
class Uploader::Impl {
 public:
  using ReadRow = std::function<absl::StatusOr<std::optional<PackedRows>>(std::int64_t row)>;

  Impl(std::shared_ptr<const Connection> connection, const v1::Session& session,
       const UploadOptions& options, const CallOptions& call, v1::GetWriterResponse held,
       ReadRow read_row)
      : columns_(session.columns_size()),
        summed_columns_(session.added_columns() == 0
                            ? columns_
                            : session.column_count() - session.added_columns()),
        read_row_(std::move(read_row)),
        session_rows_(session.row_count()),
        held_(std::move(held)),
        pump_(std::move(connection), session.name(), call, options) {
    is_forgotten_after_ = options.writer_id.empty() && session.keep_rows() > 0;
    request_.set_session(session.name());
    request_.set_session_uid(session.uid());
    request_.set_column_count(session.columns_size());
    request_.set_reading_rules(options.reading_rules);
    request_.set_writer_id(options.writer_id.empty() ? UniqueName("upload-") : options.writer_id);
    if (!options.writer_id.empty()) checksum_.emplace(held_, summed_columns_);
  }

  absl::Status Append(v1::Batch batch) {
    if (refusal_.ok()) refusal_ = Send(std::move(batch));
    return refusal_;
  }

  absl::Status Flush() {
    refusal_.Update(pump_.Drain());
    return refusal_;
  }

  absl::Status Finish() {
    if (std::exchange(is_forgotten_after_, false) && Flush().ok() &&
        !pump_.counts().has_sent_again) {
      ForgetWriter();
      return absl::OkStatus();
    }
    refusal_.Update(pump_.Close());
    if (offset_ < held_.writer_offset()) {
      refusal_.Update(ChangedSource(absl::StrCat("the source has only ", offset_,
                                                 " rows, and the session holds ",
                                                 held_.writer_offset(), " from it")));
    }
    return refusal_;
  }

  UploadTotals totals() const {
    const AppendPump::Counts counts = pump_.counts();
    const auto [replaced, unchanged, outdated] = counts.known;
    return {held_.writer_offset(), counts.acknowledged_rows - replaced - unchanged - outdated,
            counts.session_rows.value_or(session_rows_)};
  }

  KnownRows known_rows() const { return pump_.counts().known; }
  std::uint32_t held_rules() const { return held_.reading_rules(); }

 private:
  absl::Status Send(v1::Batch batch) {
    const absl::StatusOr<PackedRows> rows = PackedRows::From(std::move(batch), columns_);
    if (!rows.ok()) return rows.status();

    std::size_t begin = 0;
    if (offset_ < held_.writer_offset()) {
      begin = std::min<std::size_t>(rows->size(), held_.writer_offset() - offset_);
      const bool has_last = std::cmp_equal(begin, held_.writer_offset() - offset_);
      Advance(*rows, 0, has_last ? begin - 1 : begin);
      if (has_last) COTAIL_RETURN_IF_ERROR(PassLastHeldRow(*rows, begin - 1));
    }
    while (begin < rows->size()) {
      const std::size_t end = rows->MessageEnd(begin);
      request_.set_writer_offset(offset_);
      Advance(*rows, begin, end);
      if (checksum_) request_.set_writer_checksum(checksum_->value());
      absl::Status pushed = pump_.Push(rows->Encode(request_, begin, end));
      if (!pushed.ok()) return pushed;
      begin = end;
    }
    return absl::OkStatus();
  }

  // The sums must agree, unless the stored row is this one cut short and they agree with that.
  absl::Status PassLastHeldRow(const PackedRows& rows, std::size_t row) {
    RowChecksum with_stored = *checksum_;
    Advance(rows, row, row + 1);
    const bool matches = checksum_->MatchesHeld();
    // No sum shows a cut in an added column.
    if (held_.has_last_row() && (!matches || summed_columns_ < columns_)) {
      COTAIL_ASSIGN_OR_RETURN(const std::optional<PackedRows> stored, read_row_(held_.last_row()));
      if (stored && stored->size() == 1 && IsCutFrom(*stored, rows, row)) {
        with_stored.Add(*stored, 0, 1);
        if (with_stored.MatchesHeld()) return Mend(rows, row);
      }
    }
    if (matches) return absl::OkStatus();
    return ChangedSource(
        absl::StrCat("the source's first ", offset_, " rows are not those that the session holds"));
  }

  absl::Status Mend(const PackedRows& rows, std::size_t row) {
    v1::AppendObservationsRequest request = request_;
    request.set_writer_offset(offset_ - 1);
    request.set_writer_checksum(checksum_->value());
    request.mutable_mend()->set_row(held_.last_row());
    request.mutable_mend()->set_writer_checksum(held_.writer_checksum());
    return pump_.Push(rows.Encode(request, row, row + 1));
  }

  // The rows are stored whatever becomes of this. After a failed attempt it would not be safe: a
  // server that was only slow might still store that attempt's rows.
  void ForgetWriter() {
    v1::AppendObservationsRequest request = request_;
    request.set_writer_offset(0);
    request.set_forget_writer(true);
    const absl::StatusOr<PackedRows> none = PackedRows::From({}, columns_);
    pump_.Push(none->Encode(request, 0, 0)).IgnoreError();
    pump_.Close().IgnoreError();
  }

  void Advance(const PackedRows& rows, std::size_t begin, std::size_t end) {
    if (checksum_) checksum_->Add(rows, begin, end);
    offset_ += static_cast<std::int64_t>(end - begin);
  }

  const std::size_t columns_;
  const std::size_t summed_columns_;
  const ReadRow read_row_;
  const std::int64_t session_rows_;
  const v1::GetWriterResponse held_;
  v1::AppendObservationsRequest request_;  // All but the batch.
  std::optional<RowChecksum> checksum_;    // Only a named writer can come back to check.
  bool is_forgotten_after_ = false;
  std::int64_t offset_ = 0;
  absl::Status refusal_;
  AppendPump pump_;
};

Uploader::Uploader(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Uploader::Uploader(Uploader&&) noexcept = default;
Uploader& Uploader::operator=(Uploader&&) noexcept = default;
Uploader::~Uploader() = default;

absl::Status Uploader::Append(v1::Batch batch) { return impl_->Append(std::move(batch)); }
absl::Status Uploader::Flush() { return impl_->Flush(); }
absl::Status Uploader::Finish() { return impl_->Finish(); }
UploadTotals Uploader::totals() const { return impl_->totals(); }
KnownRows Uploader::known_rows() const { return impl_->known_rows(); }
std::uint32_t Uploader::held_rules() const { return impl_->held_rules(); }

bool IsChangedSource(const absl::Status& status) {
  return api::DetailsOf(status).reason == kChangedSource;
}

absl::StatusOr<Uploader> Client::StartUpload(const v1::Session& session,
                                             const UploadOptions& options,
                                             const CallOptions& call) const {
  if (session.columns().empty()) {
    return absl::InvalidArgumentError(
        "an upload needs the session with its columns, as GetSession returns it");
  }
  v1::GetWriterResponse held;
  if (!options.writer_id.empty()) {
    v1::GetWriterRequest request;
    request.set_session(session.name());
    request.set_session_uid(session.uid());
    request.set_writer_id(options.writer_id);
    absl::Status status =
        Retry(*connection_, session.name(), call, [&](grpc::ClientContext* context) {
          return connection_->stub().GetWriter(context, request, &held);
        });
    if (!status.ok()) return status;
  }
  const auto read_row = [client = *this, session, call](std::int64_t row) {
    return ReadStoredRow(client, session, row, call);
  };
  return Uploader(std::make_unique<Uploader::Impl>(connection_, session, options, call,
                                                   std::move(held), read_row));
}

}  // namespace cotail::client
