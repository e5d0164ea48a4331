#include "cotail/client/scorer.h"

#include <cstring>
#include <optional>
#include <utility>

#include "client/packed_rows.h"
#include "cotail/client/client.h"

namespace cotail::client {
namespace {

// The server counts rows from the start of its stream.
absl::Status ShiftRow(const absl::Status& status, std::int64_t rows_before_stream) {
  api::ErrorDetails details = api::DetailsOf(status);
  if (!details.row) return status;
  *details.row += rows_before_stream;
  return api::WithDetails(status, details, api::WordError(details));
}

}  // namespace

class Scorer::Impl {
 public:
  Impl(Client client, std::shared_ptr<const Connection> connection, const std::string& session,
       v1::Fit fit, CallOptions call)
      : client_(std::move(client)),
        connection_(std::move(connection)),
        fit_(std::move(fit)),
        call_(std::move(call)) {
    request_.set_session(session);
    request_.set_fit(fit_.name());
  }

  ~Impl() {
    if (stream_ == nullptr) return;
    stream_->WritesDone();
    EndStream().IgnoreError();  // Every row has been answered.
  }

  const v1::Fit& fit() const { return fit_; }

  absl::StatusOr<std::vector<v1::RowScore>> Score(v1::Batch batch) {
    const auto rows = PackedRows::From(std::move(batch), fit_.sample().columns_size());
    if (!rows.ok()) return rows.status();
    std::vector<v1::RowScore> scores;
    scores.reserve(rows->size());
    Backoff backoff(*connection_, call_);
    while (scores.size() < rows->size()) {
      const bool was_open = stream_ != nullptr;
      absl::Status status = Exchange(*rows, backoff.Route(request_.session()), scores);
      // The server has ended a stream that waited long for these rows, which is no outage.
      if (was_open && api::DetailsOf(status).reason == "REFUSED_SILENT") continue;
      if (status.ok()) last_row_ = rows->Cells(scores.size() - 1, scores.size());
      if (!status.ok()) status = backoff.After(status);
      if (!status.ok()) return status;
    }
    for (v1::RowScore& score : scores) score.set_row(next_row_++);
    return scores;
  }

 private:
  // Sends one message, from the first row without a score, and reads its answers.
  absl::Status Exchange(const PackedRows& rows, const std::string& route,
                        std::vector<v1::RowScore>& scores) {
    const bool is_new = stream_ == nullptr;
    if (is_new) {
      rows_before_stream_ = next_row_ + std::ssize(scores);
      attempt_.emplace(*connection_, route, call_);
      stream_ = std::make_unique<RawStream<v1::ScoreResponse>>(
          *connection_, "/cotail.v1.CotailService/Score", *attempt_);
    }
    const std::size_t begin = scores.size();
    const std::size_t end = rows.MessageEnd(begin);
    bool open = stream_->Write(rows.Encode(is_new ? Opening() : request_, begin, end));
    for (v1::ScoreResponse reply; open && scores.size() < end;) {
      open = stream_->Read(&reply);
      if (!open) break;
      for (v1::RowScore& score : *reply.mutable_scores()) scores.push_back(std::move(score));
    }
    if (open && !is_new) return absl::OkStatus();

    // A stream takes whatever fit has the name when it starts.
    absl::Status status = open ? CheckSameFit() : absl::OkStatus();
    if (open && status.ok()) return status;
    if (open) attempt_->context()->TryCancel();
    status.Update(ShiftRow(EndStream(), rows_before_stream_));
    status.Update(absl::UnavailableError("the server ended the scoring early"));
    scores.resize(begin);
    return status;
  }

  // A stream's first message says where the one before it broke off.
  v1::ScoreRequest Opening() const {
    v1::ScoreRequest request = request_;
    if (last_row_.empty()) return request;
    request.set_rows_before(rows_before_stream_);
    request.mutable_previous_row()->Resize(fit_.sample().columns_size(), 0);
    std::memcpy(request.mutable_previous_row()->mutable_data(), last_row_.data(), last_row_.size());
    return request;
  }

  absl::Status CheckSameFit() const {
    const absl::StatusOr<v1::Fit> now = client_.GetFit(request_.session(), fit_.name(), call_);
    if (!now.ok()) return now.status();
    if (now->SerializeAsString() == fit_.SerializeAsString()) return absl::OkStatus();
    return absl::AbortedError("the fit '" + fit_.name() + "' was replaced during the scoring");
  }

  absl::Status EndStream() {
    v1::ScoreResponse unwanted;
    while (stream_->Read(&unwanted)) continue;
    absl::Status status = FromGrpc(stream_->Finish());
    stream_.reset();
    attempt_.reset();
    return status;
  }

  const Client client_;
  const std::shared_ptr<const Connection> connection_;
  const v1::Fit fit_;
  const CallOptions call_;
  v1::ScoreRequest request_;  // All but the batch.
  std::optional<Attempt> attempt_;
  std::unique_ptr<RawStream<v1::ScoreResponse>> stream_;
  std::int64_t next_row_ = 0;
  std::int64_t rows_before_stream_ = 0;
  std::string last_row_;  // The packed cells of the last row that has its score.
};

Scorer::Scorer(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Scorer::Scorer(Scorer&&) noexcept = default;
Scorer& Scorer::operator=(Scorer&&) noexcept = default;
Scorer::~Scorer() = default;

const v1::Fit& Scorer::fit() const { return impl_->fit(); }

absl::StatusOr<std::vector<v1::RowScore>> Scorer::Score(v1::Batch batch) {
  return impl_->Score(std::move(batch));
}

absl::StatusOr<Scorer> Client::StartScoring(const std::string& session, const std::string& fit,
                                            const CallOptions& call) const {
  absl::StatusOr<v1::Fit> found = GetFit(session, fit, call);
  if (!found.ok()) return found.status();
  return Scorer(
      std::make_unique<Scorer::Impl>(*this, connection_, session, *std::move(found), call));
}

}  // namespace cotail::client
