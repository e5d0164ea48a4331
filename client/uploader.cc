#include "cotail/client/uploader.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/append_pump.h"
#include "client/row_checksum.h"
#include "cotail/client/client.h"

namespace cotail::client {
namespace {

constexpr char kChangedSource[] = "CHANGED_SOURCE";

absl::Status ChangedSource(const std::string& message) {
  return api::WithDetails(absl::FailedPreconditionError(message), {kChangedSource});
}

}  // namespace

// Gives rows their offsets and checksums, and keeps back those that the session holds.
class Uploader::Impl {
 public:
  Impl(std::shared_ptr<const Connection> connection, const v1::Session& session,
       const UploadOptions& options, const CallOptions& call, v1::GetWriterResponse held)
      : columns_(session.columns_size()),
        session_rows_(session.row_count()),
        held_(std::move(held)),
        pump_(std::move(connection), session.name(), call, options) {
    request_.set_session(session.name());
    request_.set_session_uid(session.uid());
    request_.set_writer_id(options.writer_id.empty() ? UniqueName("upload-") : options.writer_id);
    if (!options.writer_id.empty()) checksum_.emplace(held_);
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
    return {held_.writer_offset(), counts.acknowledged_rows,
            std::max(counts.session_rows, session_rows_)};
  }

 private:
  absl::Status Send(v1::Batch batch) {
    const absl::StatusOr<PackedRows> rows = PackedRows::From(std::move(batch), columns_);
    if (!rows.ok()) return rows.status();

    std::size_t begin = 0;
    if (offset_ < held_.writer_offset()) {
      begin = std::min<std::size_t>(rows->size(), held_.writer_offset() - offset_);
      Advance(*rows, 0, begin);
      if (offset_ == held_.writer_offset() && !checksum_->MatchesHeld()) {
        return ChangedSource(absl::StrCat("the source's first ", offset_,
                                          " rows are not those that the session holds"));
      }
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

  void Advance(const PackedRows& rows, std::size_t begin, std::size_t end) {
    if (checksum_) checksum_->Add(rows, begin, end);
    offset_ += static_cast<std::int64_t>(end - begin);
  }

  const std::size_t columns_;
  const std::int64_t session_rows_;
  const v1::GetWriterResponse held_;
  v1::AppendObservationsRequest request_;  // All but the batch.
  std::optional<RowChecksum> checksum_;    // Only a named writer can come back to check.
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
  return Uploader(
      std::make_unique<Uploader::Impl>(connection_, session, options, call, std::move(held)));
}

}  // namespace cotail::client
